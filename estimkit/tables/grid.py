"""A two-way table of counts, laid out as a grid with or without labels."""

import re
from dataclasses import dataclass
from typing import Any

from estimkit import limits
from estimkit.errors import EstimkitError
from estimkit.tables.files import Row, read_sheet
from estimkit.tables.names import MISSING, TOTALS, as_levels, clean, fold

_MARGINS = TOTALS | {"all", "sum"}
_EMPTY = MISSING | {"-", "–", "—"}
_COUNT = re.compile(r"([0-9]{1,18})([.,]0{1,2})?")


@dataclass(frozen=True)
class Grid:
    """Counts by row, with the labels and the factors' names where the table gave them."""

    counts: list[list[int]]
    levels: tuple[list[Any], list[Any]] | None = None
    factors: tuple[str, ...] | None = None


def read_grid(source: Any, *, labels: bool | None = None, sheet: str | None = None) -> Grid:
    """Read a grid. It is taken to have labels when its top left cell is blank or a word, unless `labels` says."""
    found = read_sheet(source, sheet=sheet)
    rows = _without_titles(found.rows)
    width = max(len(cells) for _, cells in rows)
    limits.GRID_CELLS.check(width * len(rows))
    number, first = rows[0]
    no_corner = found.delimiter and len(rows) > 1 and all(len(cells) == len(first) + 1 for _, cells in rows[1:])
    if no_corner and (_words([*first, *(cells[0] for _, cells in rows)]) if labels is None else labels):
        rows[0] = number, ["", *first]  # the header starts over the first count
    for number, cells in rows:
        if found.delimiter and len(cells) < width:
            advice = " If it holds the columns' labels, pass labels=True." if no_corner else ""
            raise EstimkitError(f"The grid is ragged: row {number} has {len(cells)} of {width} columns.{advice}")
        cells += [""] * (width - len(cells))
    used = [j for j in range(width) if any(cells[j] for _, cells in rows)]
    corner = rows[0][1][used[0]]
    if labels is None:
        labels = not corner or not (corner in _EMPTY or re.fullmatch(r"[-+\d.,]+", corner))
    if not labels:
        return Grid([[_count(cells[j], number, j) for j in used] for number, cells in rows])
    counts = [[_count(cells[j], number, j) for j in used[1:]] for number, cells in rows[1:]]
    down, across = [clean(cells[used[0]]) for _, cells in rows[1:]], [clean(rows[0][1][j]) for j in used[1:]]
    _without_totals(counts, down, across)
    names = tuple(name.strip() for name in re.split(r"[\\/]", corner))
    return Grid(counts, (as_levels(down), as_levels(across)), names if len(names) == 2 and all(names) else None)


def _without_totals(counts: list[list[int]], down: list[str], across: list[str]) -> None:
    """Take out a last row or column that is labelled as a total and is one."""
    if len(down) > 1 and fold(down[-1]) in _MARGINS and counts[-1] == list(map(sum, zip(*counts[:-1]))):
        del counts[-1], down[-1]
    if len(across) > 1 and fold(across[-1]) in _MARGINS and all(row[-1] == sum(row[:-1]) for row in counts):
        counts[:], across[:] = [row[:-1] for row in counts], across[:-1]


def _words(cells: list[str]) -> int:
    return sum(cell not in _EMPTY and not _COUNT.fullmatch(cell) for cell in cells)


def _without_titles(rows: list[Row]) -> list[Row]:
    """Drop the lines of words above the header: those that are narrower than the grid, or precede more words."""
    width = max(sum(map(bool, cells)) for _, cells in rows[len(rows) // 2 :])
    while len(rows) > 2 and _words(rows[0][1]):
        following = rows[1][1]
        start = next(j for j, cell in enumerate(following) if cell)
        all_words = _words(following[start + 1 :]) >= max(width - 1, 2)
        blank_corner = not following[0] and any(cells[0] for _, cells in rows[2:])
        if sum(map(bool, rows[0][1])) >= max(width - 1, 2) and not (all_words or blank_corner):
            break
        rows = rows[1:]
    return rows


def _count(text: str, row: int, column: int) -> int:
    if found := _COUNT.fullmatch(text):
        return int(found[1])
    if text in _EMPTY:
        return 0
    raise EstimkitError(f"Row {row}, column {column + 1}: {text[:40]!r} is not a count (a whole number, 0 or more).")

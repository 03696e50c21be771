"""Which cells of a classification were observed, and how often. Only filled cells are stored."""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx

from estimkit import limits
from estimkit.display import Shown
from estimkit.errors import EstimkitError, counted, listing, unknown
from estimkit.exact.arithmetic import is_rational, public
from estimkit.exact.numbers import as_lists, exact, is_sequence
from estimkit.tables.grid import read_grid
from estimkit.tables.names import clean, sort_levels

Cell: TypeAlias = tuple[Any, ...]


def cell_text(cell: Cell) -> str:
    """A cell as "(1, 2)". None stands for any level."""
    return "(" + ", ".join("any" if level is None else str(level) for level in cell) + ")"


@dataclass(frozen=True)
class Part:
    """A connected part: its levels of each factor, and its cells. No two parts share a level."""

    levels: dict[str, tuple[Any, ...]]
    cells: tuple[Cell, ...]

    def __str__(self) -> str:
        return "{" + "; ".join(f"{factor}: {listing(levels)}" for factor, levels in self.levels.items()) + "}"


@dataclass(frozen=True, repr=False)
class Design(Shown):
    """The factors, their levels, and the count of each filled cell. Build one with a `from_` method.

    >>> design = Design.from_counts([[1, 1, 0], [0, 0, 2]], factors=("a", "b"))
    >>> design.cells, design.size, len(design.parts)
    (((1, 1), (1, 2), (2, 3)), 4, 2)
    """

    factors: tuple[str, ...]
    levels: Mapping[str, tuple[Any, ...]]
    counts: Mapping[Cell, Any]

    def __hash__(self) -> int:
        return hash((self.factors, self.cells))

    @staticmethod
    def from_counts(counts: Any, factors: Sequence[str] | None = None, levels: Any = None) -> "Design":
        """From an array with one axis for each factor. A count that is a sympy symbol marks a filled cell.

        Levels are 1, 2, ... unless `levels` gives them, by factor or in order. A DataFrame brings its own.
        """
        if hasattr(counts, "columns"):
            axes = (counts.index, counts.columns)
            levels = levels or [axis.tolist() for axis in axes]
            factors = factors or ([axis.name for axis in axes] if all(axis.name for axis in axes) else None)
        if hasattr(counts, "shape"):
            limits.GRID_CELLS.check(math.prod(counts.shape))
        shape, flat = _flatten(as_lists(counts))
        names = _factor_names(factors, len(shape))
        named = _levels(names, levels, [range(1, n + 1) for n in shape])
        for name, n in zip(names, shape):
            if len(named[name]) != n:
                raise EstimkitError(
                    f"The counts have {counted(n, 'level')} of {name}, but {len(named[name])} are named."
                )
        return Design(names, named, {}).with_counts(dict(zip(itertools.product(*named.values()), flat)))

    @staticmethod
    def from_cells(cells: Iterable[Any], factors: Sequence[str] | None = None, levels: Any = None) -> "Design":
        """From the cell of each observation, or a dict of counts by cell. `levels` sets an order or adds empty ones."""
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            raise EstimkitError("Cells must be a list of tuples, such as [(1, 1), (1, 2)].")
        if hasattr(cells, "itertuples"):
            factors, cells = factors or list(cells), cells.itertuples(index=False)
        if isinstance(cells, Mapping):
            counts = {_as_cell(cell): n for cell, n in cells.items()}
        else:
            counts = Counter(map(_as_cell, cells))
        if not counts and factors is None:
            raise EstimkitError("There are no cells.")
        names = _factor_names(factors, len(next(iter(counts))) if counts else None)
        if wrong := [cell for cell in counts if len(cell) != len(names)]:
            raise EstimkitError(f"The cell {cell_text(wrong[0])} does not have one level for each of {listing(names)}.")
        seen = [sort_levels(cell[k] for cell in counts) for k in range(len(names))]
        return Design(names, _levels(names, levels, seen), {}).with_counts(counts)

    @staticmethod
    def from_table(
        source: Any, factors: Sequence[str] | None = None, *, labels: bool | None = None, sheet: str | None = None
    ) -> "Design":
        """From a two-way grid of counts in a file or in pasted text.

        >>> Design.from_table("soil/crop,oat,rye\\nclay,2,0\\nsand,1,3").counts["sand", "rye"]
        3
        """
        grid = read_grid(source, labels=labels, sheet=sheet)
        return Design.from_counts(grid.counts, factors or grid.factors, grid.levels)

    def with_counts(self, changes: Mapping[Any, Any]) -> "Design":
        """A copy in which these cells have these counts; 0 empties a cell."""
        counts = dict(self.counts) | {self.cell(cell): _count(n, cell) for cell, n in changes.items()}
        filled = sorted((cell for cell, n in counts.items() if n != 0), key=self.position)
        return Design(self.factors, self.levels, {cell: counts[cell] for cell in filled})

    @cached_property
    def _places(self) -> dict[str, dict[str, int]]:
        return {factor: {str(level): i for i, level in enumerate(self.levels[factor])} for factor in self.factors}

    def axis(self, factor: str) -> int:
        """The place of a factor in a cell."""
        if factor not in self.factors:
            raise unknown("factor", factor, self.factors)
        return self.factors.index(factor)

    def place(self, factor: str, level: Hashable) -> int:
        """The place of a level, given as itself or as text, among its factor's levels."""
        places = self._places[factor]
        found = places.get(str(level))
        found = places.get(clean(str(level))) if found is None else found
        if found is None:
            raise unknown(f"level of {factor}", level, places)
        return found

    def position(self, cell: Cell) -> tuple[int, ...]:
        return tuple(map(self.place, self.factors, cell))

    def cell(self, levels: Any, factors: Sequence[str] | None = None) -> Cell:
        """Check levels of these factors (all, by default), and return them as the design spells them."""
        factors = self.factors if factors is None else factors
        levels = levels if isinstance(levels, tuple) else _as_cell(levels)
        if len(levels) != len(factors):
            raise EstimkitError(f"{cell_text(levels)} should have one level for each of {listing(factors)}.")
        return tuple(self.levels[factor][self.place(factor, level)] for factor, level in zip(factors, levels))

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        """The filled cells, in order."""
        return tuple(self.counts)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.levels[factor]) for factor in self.factors)

    @property
    def size(self) -> Any:
        """The number of observations."""
        return sum(self.counts.values())

    @property
    def grid(self) -> list[Cell]:
        """Every cell, filled or not."""
        limits.GRID_CELLS.check(math.prod(self.shape))
        return list(itertools.product(*(self.levels[factor] for factor in self.factors)))

    @property
    def empty_cells(self) -> tuple[Cell, ...]:
        return tuple(cell for cell in self.grid if cell not in self.counts)

    def project(self, factors: Sequence[str], cells: Iterable[Cell] | None = None) -> list[Cell]:
        """For each cell (each filled one, by default), its levels of just these factors."""
        axes = [self.axis(factor) for factor in factors]
        return [tuple([cell[k] for k in axes]) for cell in (self.cells if cells is None else cells)]

    def margin(self, *factors: str) -> "Design":
        """The design in these factors alone, with counts added over the others."""
        counts: Counter[Cell] = Counter()
        for cell, n in zip(self.project(factors), self.counts.values()):
            counts[cell] += n
        return Design.from_cells(counts, factors, {factor: self.levels[factor] for factor in factors})

    def to_counts(self) -> list[Any]:
        """The counts as nested lists."""
        nested = [self.counts.get(cell, 0) for cell in self.grid]
        for n in self.shape[:0:-1]:
            nested = [nested[i : i + n] for i in range(0, len(nested), n)]
        return nested

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The groups of cells that are linked, step by step, through shared levels. One factor makes one part."""
        graph = nx.Graph(((0, cell[0]), (k, level)) for cell in self.cells for k, level in enumerate(cell))
        home = {node: i for i, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
        groups: dict[int, list[Cell]] = {}
        for cell in self.cells:
            groups.setdefault(home[0, cell[0]] if len(cell) > 1 else 0, []).append(cell)
        return tuple(Part(self._levels_in(cells), tuple(cells)) for cells in groups.values())

    def _levels_in(self, cells: list[Cell]) -> dict[str, tuple[Any, ...]]:
        return {
            factor: tuple(self.levels[factor][i] for i in sorted(self.place(factor, level) for level in set(used)))
            for factor, used in zip(self.factors, zip(*cells))
        }

    @property
    def code(self) -> str:
        """Python that rebuilds this design."""
        named = {f: list(levels) for f, levels in self.levels.items() if levels != tuple(range(1, len(levels) + 1))}
        levels = f", levels={named!r}" if named else ""
        return f"ek.Design.from_counts({self.to_counts()!r}, factors={self.factors!r}{levels})"


def _flatten(array: Any) -> tuple[list[int], list[Any]]:
    if not is_sequence(array):
        raise EstimkitError(
            "Counts must be an array such as [[1, 0], [2, 1]]. For a file or text use Design.from_table."
        )
    shape, flat = [], [array]
    while any(map(is_sequence, flat)):
        lengths = [len(row) if is_sequence(row) else None for row in flat]
        if odd := [i for i, n in enumerate(lengths, 1) if n != lengths[0] or n is None]:
            raise EstimkitError(f"The counts are ragged: row {odd[0]} is not a list as long as the others.")
        if not lengths[0]:
            raise EstimkitError("The counts are empty: each factor needs at least one level.")
        shape.append(lengths[0])
        limits.GRID_CELLS.check(math.prod(shape))
        limits.NESTING.check(len(shape))
        flat = [x for row in flat for x in row]
    return shape, flat


def _count(value: Any, cell: Any) -> Any:
    if type(value) is int and value >= 0:
        return value
    where = f"The count in cell {cell_text(_as_cell(cell))}"
    try:
        n = exact(value)
    except EstimkitError as error:
        raise EstimkitError(f"{where}: {error}") from None
    if not is_rational(n) and n.free_symbols:
        return public(n)
    if not is_rational(n) or n < 0 or n.denominator != 1:
        raise EstimkitError(f"{where} is {value}, but a count is a whole number and is never negative.")
    return int(n.numerator)


def _level(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") and not is_sequence(value) else value
    if value is None or is_sequence(value) or value != value:
        raise EstimkitError(f"{value!r} cannot be a level. Use a number or a name.")
    return value if isinstance(value, int | float | str) else str(value)


def _as_cell(value: Any) -> Cell:
    return tuple(map(_level, value)) if is_sequence(value) else (_level(value),)


def _factor_names(factors: Sequence[str] | None, count: int | None) -> tuple[str, ...]:
    if factors is None:
        return tuple(chr(ord("a") + k) if k < 26 else f"f{k + 1}" for k in range(count or 0))
    names: Any = (factors,) if isinstance(factors, str) or not is_sequence(factors) else tuple(factors)
    if not all(isinstance(name, str) and name.strip() and "`" not in name for name in names):
        raise EstimkitError(f"Factors are named by text without backticks, not {names!r}.")
    if len(set(names)) < len(names):
        raise EstimkitError(f"A factor is named twice in {names!r}.")
    if count not in (None, len(names)):
        raise EstimkitError(
            f"The design has {counted(count or 0, 'factor')}, but {len(names)} are named: {listing(names)}."
        )
    return names


def _levels(factors: tuple[str, ...], given: Any, default: Sequence[Iterable[Any]]) -> dict[str, tuple[Any, ...]]:
    if given is not None and not isinstance(given, Mapping):
        if not is_sequence(given) or len(given) != len(factors):
            raise EstimkitError(f"Give one list of levels for each of {listing(factors)}.")
        given = dict(zip(factors, given))
    levels = {}
    for factor, names in (dict(zip(factors, default)) | dict(given or {})).items():
        if factor not in factors:
            raise unknown("factor", factor, factors)
        levels[factor] = _as_cell(names)
        if twice := [text for text, n in Counter(map(str, levels[factor])).items() if n > 1]:
            raise EstimkitError(f"The level {twice[0]!r} of {factor} appears twice.")
    return levels

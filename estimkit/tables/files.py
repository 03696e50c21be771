"""From a path, bytes or pasted text to rows of cells: encodings, delimiters and spreadsheets."""

import codecs
import csv
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from estimkit import limits, progress
from estimkit.errors import EstimkitError, EstimkitWarning, unknown
from estimkit.tables.names import fold

Row = tuple[int, list[str]]
"""A row's number, as the user's editor or spreadsheet shows it, and its cells."""

SAMPLE = 200
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, with each cell trimmed, and the delimiter if they came from text."""

    rows: list[Row]
    delimiter: str | None = None


def read_sheet(source: Any, names: Sequence[str] = (), sheet: str | None = None) -> Sheet:
    """Read a file or pasted text. `names` are headers to look for, which settle the delimiter or the sheet."""
    pasted = isinstance(source, str) and re.search(r"[\r\n]", source)
    content = source if pasted else _content(source)
    limits.FILE_BYTES.check(len(content))
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        found = Sheet(_workbook_rows(content, names, sheet))
    else:
        found = _split(content if isinstance(content, str) else _decode(content), names)
    if not found.rows:
        raise EstimkitError("The table is empty.")
    return found


def _content(source: Any) -> bytes | str:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if hasattr(source, "read"):
        return source.read(limits.FILE_BYTES.most + 1)
    if not isinstance(source, str | os.PathLike):
        raise EstimkitError(f"Data must be a path, pasted text, a DataFrame or a dict, not {type(source).__name__}.")
    path = Path(source).expanduser()
    try:
        limits.FILE_BYTES.check(path.stat().st_size)
        with path.open("rb") as file:
            return _content(file)
    except OSError as error:
        if isinstance(error, FileNotFoundError) and path.parent.is_dir():
            raise unknown("file", path.name, sorted(p.name for p in path.parent.iterdir() if p.is_file())) from None
        raise EstimkitError(f"Cannot read {str(source)[:200]!r}: {error.strerror}.") from None


def _decode(content: bytes) -> str:
    """Follow a byte-order mark; else UTF-16 if zero bytes show it, then UTF-8, then Windows-1252."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise EstimkitError("This is an old or password-protected Excel file. Save it as plain .xlsx or as CSV.")
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:1000]:
        encodings = ["utf-16-le" if content[1:1000:2].count(0) > content[:1000:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08\x0e-\x1f]", text):
            if encoding == "cp1252" and (odd := _NOT_WESTERN.search(content)):
                doubt = f"The file is not UTF-8. Read as Windows-1252, it has names with {odd[0].decode(encoding)!r}."
                warnings.warn(f"{doubt} If that is wrong, save it as CSV UTF-8.", EstimkitWarning, stacklevel=2)
            return text
    raise EstimkitError("This is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8 or as .xlsx.")


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    spaced = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    reader = csv.reader(spaced, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells):
                if reader.line_num > start + 1 and any(cell.count(delimiter) > 1 for cell in cells if "\n" in cell):
                    raise csv.Error("a quotation mark is not closed")
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise EstimkitError(f"Row {start} cannot be read: {error}.") from None


def _matches(rows: Sequence[Row], names: Sequence[str]) -> int:
    wanted = set(map(fold, names))
    return max((len(wanted.intersection(map(fold, cells))) for _, cells in rows[:SAMPLE]), default=0)


def _split(text: str, names: Sequence[str]) -> Sheet:
    text = text.lstrip("\ufeff")
    declared = re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text

    def merit(delimiter: str) -> tuple[int, bool, float]:
        """How many of the wanted headers appear, then how many rows agree on a width above one."""
        rows: list[Row] = []
        with suppress(EstimkitError):  # judge by the rows before a fault, which the full reading then reports
            rows.extend(islice(_text_rows(text[:1_000_000], delimiter), SAMPLE))
        agreeing = max(Counter(len(cells) for _, cells in rows if len(cells) > 1).values(), default=0)
        return _matches(rows, names), delimiter != " " and 2 * agreeing >= len(rows), agreeing

    delimiter = declared[1] if declared else max("\t;,| ", key=merit)
    return Sheet(list(progress.track(_text_rows(text, delimiter), "reading rows")), delimiter)


def _workbook_rows(content: bytes, names: Sequence[str], sheet: str | None) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.FILE_BYTES.check(sum(entry.file_size for entry in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # openpyxl remarks on styles, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise unknown("sheet", sheet, book.sheetnames)
            samples = {page.title: list(islice(_sheet_rows(page), SAMPLE)) for page in book.worksheets}
            merits = {title: (_matches(rows, names), len(rows) > 1) for title, rows in samples.items()}
            best = [title for title, merit in merits.items() if merit == max(merits.values())]
            if sheet is None and len(best) > 1 and merits[best[0]] == (len(names), True) and names:
                raise EstimkitError(f"The sheets {best} all have these columns. Choose one with sheet=.")
            return list(progress.track(_sheet_rows(book[sheet or best[0]]), "reading rows"))
    except EstimkitError:
        raise
    except Exception as error:  # a damaged workbook surfaces as almost any exception of the zip and XML readers
        raise EstimkitError(f"This is not a readable .xlsx workbook ({error}).") from None


def _sheet_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()
    seen = 0
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        seen += len(values) + 1
        limits.SHEET_CELLS.check(seen)
        cells = ["" if value is None else str(value).strip().removesuffix(" 00:00:00") for value in values]
        if any(cells):
            yield number, cells

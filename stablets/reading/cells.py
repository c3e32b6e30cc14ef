"""A file as a grid of trimmed text, whatever its encoding, separator or container."""

from __future__ import annotations

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stablets.support.limits import MAX_COLUMNS

MAX_BYTES = 200 * 2**20
MAX_CELLS = 30_000_000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class PartlyRead(str):
    """A note that data in the file was passed over, which also deserves a warning."""


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` is indexed by row number, from 1. `separator` is empty for a workbook."""

    cells: pd.DataFrame
    separator: str
    notes: list[str]


def read_grid(path: Path) -> Grid:
    """CSV, TSV or xlsx, told apart by content rather than by name."""
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder, not a file")
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1) if path.stat().st_size <= MAX_BYTES else None
    if raw is None or len(raw) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MB")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls (or an encrypted) workbook; save it as .xlsx or CSV")
    grid = _workbook(raw) if raw.startswith(b"PK\x03\x04") else _delimited(raw)
    cells = grid.cells.fillna("").apply(lambda column: column.astype(str).str.strip(" \t\xa0\ufeff\u200b\x1a"))
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    filled = cells != ""
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    if cells.empty:
        raise ValueError("the file is empty")
    return Grid(cells.set_axis(range(cells.shape[1]), axis=1), grid.separator, grid.notes)


def _workbook(raw: bytes) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
                raise OverflowError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # openpyxl's remarks on styles
            with pd.ExcelFile(io.BytesIO(raw), engine="openpyxl") as book:
                names = book.sheet_names
                for name in names:
                    sheet = pd.read_excel(book, name, header=None, dtype=object, na_filter=False)
                    if min(sheet.shape) > 1 or len(sheet) > 10:
                        break
    except OverflowError:
        raise ValueError(f"the workbook unpacks to more than the limit of {2 * MAX_BYTES // 2**20} MB") from None
    except Exception as error:  # openpyxl raises many types for a damaged file
        raise ValueError(f"this is not a readable xlsx workbook ({error})") from None
    _check_size(*sheet.shape)
    return Grid(sheet, "", [PartlyRead(f"of {len(names)} sheets, only {name!r} was read")] * (len(names) > 1))


def _decode(raw: bytes) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and raw[:1000].count(0) > len(raw[:1000]) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if raw[1:1000:2].count(0) > raw[:1000:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
        notes = []
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        notes = ["the text is not Unicode, and was read as Windows-1252"]
    if "\0" in text:
        raise ValueError("this is not a CSV, TSV or xlsx file")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def _separator(lines: list[str]) -> str:
    """A comma can be a decimal mark, so any other separator that most rows of numbers have comes first."""
    rows = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[:300] + lines[-50:] if re.search(r"\d", line)]
    for mark in ";\t|,":
        if 2 * sum(mark in row.strip() for row in rows) > len(rows):
            # One column of decimal commas under a one-word header has no separator at all.
            lone = (
                mark == "," and "," not in lines[0] and all(re.fullmatch(r"[-+]?\d{1,3}(,\d+)?", r) for r in rows[1:])
            )
            return ";" if lone else mark
    spaced = Counter(len(row.split()) for row in rows)
    return r"\s+" if spaced and spaced.most_common(1)[0][0] > 1 else ","


def _delimited(raw: bytes) -> Grid:
    text, notes = _decode(raw)
    if not text.strip():
        raise ValueError("the file is empty")
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        lines[0] = ""
    separator = declared.group(1) if declared else _separator(lines)
    width = 1 + max(len(line.split()) if len(separator) > 1 else line.count(separator) for line in lines)
    _check_size(len(lines), width)
    # A first row of full width tells the parser how many fields the ragged rows below may have.
    body = io.StringIO("\n".join([separator.replace(r"\s+", " ").join("c" * width), *lines]))
    try:
        cells = pd.read_csv(
            body, sep=separator, dtype=str, na_filter=False, skip_blank_lines=False, skipinitialspace=True
        )
    except (pd.errors.ParserError, csv.Error) as error:
        raise ValueError(f"the text cannot be split into cells ({str(error).strip()})") from None
    return Grid(cells, separator, notes)


def _check_size(rows: int, columns: int) -> None:
    if columns > 8 * MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"{rows:,} rows of {columns:,} cells passes the limit of {8 * MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
        )

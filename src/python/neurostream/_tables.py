"""NeuroStream's CSV files and logs, as structured arrays."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import FileFormatError, warn

Table = NDArray[np.void]
Columns = Iterable[tuple[str, NDArray[Any]]]

# A leading zero makes a label, such as the subject "007".
_NUMBER = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?|[-+]?Infinity")
_INTEGER = re.compile(r"[-+]?[0-9]+")
_NO_VALUE = {"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "."}
_DISARMED = re.compile(r"'(\s*[-=+@＝＋－＠].|[\t\r])", re.DOTALL)
_SPIKE_TYPES = {"sample": "i8", "time_s": "f8", "channel": "i4", "amplitude_uv": "f4", "verdict": "U16"}
_SORTED_SPIKE = np.dtype([("sample", "i8"), ("channel", "i4"), ("amplitude_uv", "f4"), ("unit", "i4")])
_CHUNK_ROWS = 100_000


def table(columns: Columns) -> Table:
    """A column with no name is called by its place, and a name's second use gets the suffix _2."""
    named: dict[str, NDArray[Any]] = {}
    for place, (name, values) in enumerate(columns, 1):
        name = name or f"column_{place}"
        candidates = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        named[next(candidate for candidate in candidates if candidate not in named)] = values
    rows = np.empty(len(next(iter(named.values()), ())), [(name, values.dtype) for name, values in named.items()])
    for name, values in named.items():
        rows[name] = values
    return rows


def columns_of(rows: Table) -> list[tuple[str, NDArray[Any]]]:
    return [(name, rows[name]) for name in rows.dtype.names or ()]


def objects(values: Sequence[object]) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values))


def numbers_or_text(cells: Sequence[str]) -> NDArray[Any]:
    """Integers if every cell is one, floats if every cell is a number or has no value, and otherwise the text as it is."""
    trimmed = [cell.strip() for cell in cells]
    present = [cell for cell in trimmed if cell.lower() not in _NO_VALUE]
    only_words = not present and any(cell not in ("", "NaN") for cell in trimmed)  # Such as a masker that is always "none".
    if only_words or not all(_NUMBER.fullmatch(cell) for cell in present):
        return objects(cells)
    digits = [len(cell.lstrip("+-")) for cell in present if _INTEGER.fullmatch(cell)]
    if cells and len(digits) == len(cells) and max(digits) <= 18:
        return np.array([int(cell) for cell in present], np.int64)
    if max(digits, default=0) > 15:  # A float would round it.
        return objects(cells)
    return np.array([np.nan if cell.lower() in _NO_VALUE else float(cell) for cell in trimmed], np.float64)


def from_json(records: Sequence[dict[str, Any]]) -> Table:
    """A column for each key. The keys of an inner object, such as a site, become `site_x_um` and so on."""
    flat = [dict(_flattened(record)) for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    outer = {name for record in records for name, value in record.items() if isinstance(value, dict)}
    return table((name, _json_column([record.get(name) for record in flat])) for name in names if name not in outer)


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}_")
        else:
            yield prefix + name, value


def _json_column(values: list[Any]) -> NDArray[Any]:
    kinds = {type(value) for value in values}
    if kinds == {bool}:
        return np.array(values, np.bool_)
    if kinds == {int}:
        return np.array(values, np.int64)
    if kinds <= {int, float, type(None)}:
        return np.array([np.nan if value is None else value for value in values], np.float64)
    return objects(values)


def _resaved(path: Path, cause: str) -> FileFormatError:
    return FileFormatError(f"{path}: {cause}. It is not as NeuroStream wrote it; write it again, or read it with pandas.")


def read_csv(path: Path) -> Table:
    """Reads a table that NeuroStream wrote. One that a spreadsheet has saved in another form is refused."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            # NeuroStream quotes any cell that holds one of these.
            if re.search("[;\t\0]", re.sub('"[^"]*("|$)', "", file.readline())):
                raise _resaved(path, "its cells are not separated by commas")
            file.seek(0)
            reader = csv.reader(file, strict=True)
            header: list[str] = next(reader, [])
            if not header:
                raise _resaved(path, "its first line is no header")
            rows = []
            for row in filter(any, reader):
                if len(row) != len(header):
                    raise _resaved(path, f"line {reader.line_num} has {len(row)} cells, and the header has {len(header)}")
                rows.append(row)
    except UnicodeDecodeError:
        raise _resaved(path, "it is not UTF-8") from None
    except csv.Error as error:
        raise _resaved(path, str(error)) from None
    return table((_original(name), numbers_or_text([_original(row[at]) for row in rows])) for at, name in enumerate(header))


def _original(cell: str) -> str:
    """Takes off the apostrophe that keeps a spreadsheet from running text as a formula."""
    return cell[1:] if _DISARMED.match(cell) else cell


def read_spikes(path: Path, rejected: bool, is_log: bool) -> Table:
    """Reads a spikes.csv of any length, a piece at a time. A session's is a log, which a crash can cut or damage."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        header = file.readline().rstrip("\n").split(",")
        if not {"sample", "channel", "amplitude_uv", "verdict"} <= set(header) or len(set(header) - {""}) < len(header):
            raise _resaved(path, "its header is not distinct names between commas, including sample, channel, amplitude_uv and verdict")
        dtype = np.dtype([(name, _SPIKE_TYPES.get(name, "O")) for name in header])
        kept = [name for name in header if rejected or name != "verdict"]
        pieces = [table((name, np.empty(0, dtype[name])) for name in kept)]
        for rows in _spike_pieces(path, file, dtype, is_log):
            rows = rows if rejected else rows[rows["verdict"] == "spike"]
            pieces.append(table((name, rows[name]) for name in kept))
    spikes: Table = np.concatenate(pieces)
    return table((name, _spike_column(path, name, values)) for name, values in columns_of(spikes))


def _spike_column(path: Path, name: str, cells: NDArray[Any]) -> NDArray[Any]:
    if name in _SPIKE_TYPES:
        return cells
    if name != "unit":
        return numbers_or_text(cells.tolist())
    try:
        # An unsorted spike has a blank cell, and gets 0 as it does live.
        return np.fromiter((int(cell or 0) for cell in cells), np.int32, len(cells))
    except (ValueError, OverflowError):
        raise _resaved(path, "its column unit holds something other than whole numbers") from None


def read_sorted_spikes(path: Path) -> Table:
    """Reads a session's sorted_spikes.csv, which the oldest sessions lack."""
    pieces = [np.empty(0, _SORTED_SPIKE)]
    if path.exists():
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.readline().rstrip("\n").split(",") != list(_SORTED_SPIKE.names or ()):
                raise _resaved(path, "its header is not sample, channel, amplitude_uv and unit")
            pieces.extend(_spike_pieces(path, file, _SORTED_SPIKE, is_log=True))
    return np.concatenate(pieces)


def _spike_pieces(path: Path, file: Iterable[str], dtype: np.dtype[np.void], is_log: bool) -> Iterator[Table]:
    """The rows after the header."""
    damaged: list[int] = []
    line_number = 2
    while lines := list(itertools.islice(file, _CHUNK_ROWS)):
        if is_log and not lines[-1].endswith("\n"):
            lines.pop()
        rows = _parse_spikes(lines, dtype, line_number, damaged)
        if damaged and not is_log:
            raise _resaved(path, f"line {damaged[0]} is not a row of spikes")
        yield rows
        line_number += len(lines)
    if damaged:
        warn(f"{path}: {len(damaged)} damaged lines are left out, the first being line {damaged[0]}.")


def _parse_spikes(lines: list[str], dtype: np.dtype[np.void], first_line: int, damaged: list[int]) -> Table:
    if not any(line.strip() for line in lines):
        return np.empty(0, dtype)
    try:
        rows: Table = np.loadtxt(lines, dtype, delimiter=",", comments=None, ndmin=1)
        verdicts = set(rows["verdict"].tolist()) if "verdict" in (dtype.names or ()) else ()
        if all(re.fullmatch("[a-z_]+", verdict) for verdict in verdicts):
            return rows
    except ValueError:
        pass
    if len(lines) == 1:
        damaged.append(first_line)
        return np.empty(0, dtype)
    half = len(lines) // 2
    return np.concatenate([_parse_spikes(lines[:half], dtype, first_line, damaged), _parse_spikes(lines[half:], dtype, first_line + half, damaged)])

"""A folder that `neurostream process`, or another command with --out, has written."""

from __future__ import annotations

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _logs, _tables
from ._errors import FileFormatError, warn
from ._tables import Table


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Opens the folder that a command was given as --out. Each file is read when it is first asked for."""
    return Results(Path(folder).expanduser().absolute())


class Results:
    """The tables of a folder of results, as structured arrays with the columns of its CSV files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not folder.exists():
            raise FileNotFoundError(f"{folder} does not exist.")
        if (folder / "session.json").exists() and (folder / "checksums.jsonl").exists() and not (folder / "summary.json").exists():
            raise FileFormatError(f"{folder} is a recorded session; open it with open_session.")
        if not self.table_names and not (folder / "summary.json").exists():
            raise FileFormatError(f"{folder} is no folder of results; give the one that a command was given as --out.")

    @property
    def table_names(self) -> list[str]:
        """What `table` can read."""
        return sorted(path.stem for path in self.folder.glob("*.csv"))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json: the verdict, its reasons, and every number of the report."""
        path = self._file("summary.json")
        try:
            return dict(json.loads(path.read_bytes()))
        except (ValueError, TypeError) as error:
            raise FileFormatError(f"{path} is damaged ({error}); run the command again.") from None

    @property
    def sample_rate_hz(self) -> float:
        return float(self._of_process("sample_rate_hz"))

    @cached_property
    def channels(self) -> Table:
        """A row for each channel, with its health, noise, threshold and spike rate."""
        return _tables.from_json(self._of_process("by_channel"))

    @cached_property
    def units(self) -> Table:
        """A row for each unit, with its kind, spikes, rate, size and refractory violations. `process` needs units for it."""
        if "by_channel" in self.summary and "by_unit" not in self.summary:
            raise FileFormatError(f"The spikes in {self.folder} are not sorted; run `neurostream process` with --units.")
        return _tables.from_json(self._of_process("by_unit"))

    @cached_property
    def trials(self) -> Table:
        """A row for each trial, with its own columns, its rates and its artifact score."""
        return self.table("trials")

    def spikes(self, *, rejected: bool = False) -> Table:
        """`sample`, `time_s`, `channel`, `amplitude_uv`, and after `--units` the `unit`, which is 0 if unsorted.

        With `rejected`, also rejected events and copies, and `verdict`.
        """
        path = self._file("spikes.csv")
        spikes = _tables.read_spikes(path, rejected, is_log=False)
        found = int((spikes["verdict"] == "spike").sum()) if rejected else len(spikes)
        expected = self.summary.get("spikes", found) if (self.folder / "summary.json").exists() else found
        if found != expected:
            warn(f"{path} holds {found} spikes, and summary.json counts {expected}; it was cut short or edited.")
        return spikes

    def table(self, name: str) -> Table:
        """Any CSV file in the folder, whole."""
        name = name.removesuffix(".csv")
        return self.spikes(rejected=True) if name == "spikes" else _tables.read_csv(self._file(f"{name}.csv"))

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {', '.join(self.table_names)}>"

    def _file(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file():
            raise FileNotFoundError(f"{self.folder} has no {name}; its tables are: {', '.join(self.table_names) or 'none'}.")
        written = [entry.get("bytes") for entry in _logs.records(self.folder / ".neurostream-results.jsonl") if entry.get("file") == name]
        if written and path.stat().st_size not in written:
            warn(f"{path} has been edited or cut short since NeuroStream wrote it, so check that it is read as you expect.")
        return path

    def _of_process(self, key: str) -> Any:
        if key not in self.summary:
            raise FileFormatError(f"{self.folder / 'summary.json'} has no {key}; it is not one that `neurostream process` wrote.")
        return self.summary[key]

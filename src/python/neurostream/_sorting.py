"""The units of a running service."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from ._arguments import UnitNumbers, unit_list
from ._connection import WAIT_SLICE_S
from ._convert import plain
from ._errors import RequestError, StateError
from .messages import Learning, Unit, Units
from .v1 import units_pb2 as api
from .v1 import units_pb2_grpc

if TYPE_CHECKING:
    from ._rig import Rig


class Sorting:
    """`rig.sorting`. Each change returns the first sample to which it applies."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._stub = units_pb2_grpc.UnitServiceStub(rig.grpc_channel)

    def units(self) -> list[Unit]:
        """The units in use, by number, and how each is doing."""
        return self._read().units

    def learning(self) -> Learning | None:
        """How far the latest learning has come; None if there has been none."""
        return self._read().learning

    def learn(self, seconds: float = 60) -> list[Unit]:
        """Learns from the signal that comes next, and returns the units once they are in use. Ctrl-C cancels it."""
        self.start_learning(seconds)
        try:
            while (now := self._read()).learning is not None and now.learning.stage in ("collecting", "computing"):
                time.sleep(WAIT_SLICE_S)
        except KeyboardInterrupt:
            self.cancel_learning()
            raise
        if now.learning is None or now.learning.stage != "done":
            raise StateError(now.learning.message if now.learning else "The service has restarted; learn again.")
        return now.units

    def start_learning(self, seconds: float = 60) -> None:
        """As `learn`, but returns at once. `learning` and the rig's events tell how it ends."""
        if not seconds > 0:
            raise RequestError(f"seconds is {seconds!r}; it must be above 0.")
        self._rig._call_once_connected(self._stub.LearnUnits, api.LearnUnitsRequest(seconds=seconds))

    def cancel_learning(self) -> None:
        """Leaves the units as they are."""
        self._rig._call(self._stub.CancelLearning, api.CancelLearningRequest())

    def merge(self, units: UnitNumbers) -> int:
        """Makes one unit of several, under the lowest of their numbers."""
        return int(self._rig._call(self._stub.MergeUnits, api.MergeUnitsRequest(units=unit_list(units))).sample)

    def drop(self, units: UnitNumbers) -> int:
        """Leaves one unit out, or several. Their numbers are not used again."""
        return int(self._rig._call(self._stub.DropUnits, api.DropUnitsRequest(units=unit_list(units))).sample)

    def stop(self) -> int:
        """Goes on without units."""
        return int(self._rig._call(self._stub.StopSorting, api.StopSortingRequest()).sample)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the units to a file on this machine, for `load` or for `--units`."""
        text = self._rig._call(self._stub.GetUnitsFile, api.GetUnitsFileRequest()).units_json
        with Path(path).expanduser().open("wb" if overwrite else "xb") as file:
            file.write(text.encode())

    def load(self, path: str | os.PathLike[str]) -> int:
        """Replaces the units with those of a file on this machine."""
        text = Path(path).expanduser().read_text("utf-8-sig", "replace")
        return int(self._rig._call_once_connected(self._stub.SetUnits, api.SetUnitsRequest(units_json=text)).sample)

    def _read(self) -> Units:
        return plain(Units, self._rig._call(self._stub.GetUnits, api.GetUnitsRequest()))

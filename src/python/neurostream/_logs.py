"""A session's logs, which may be growing, cut short or missing. docs/session-format.md describes them."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ._errors import warn

Entry = dict[str, Any]

# What each type of line must have. Types and keys that are not known are no damage.
_REQUIRED: dict[str, dict[str, type]] = {
    "first_sample": {"sample": int, "time_utc": str},
    "gap": {"frame": int, "start_sample": int, "end_sample": int, "cause": str, "is_estimate": bool},
    "marker": {"sample": int, "kind": str, "name": str},
    "fault": {"sample": int, "message": str},
    "trial_result": {
        "sample": int, "window_start_sample": int, "window_end_sample": int, "spike_counts": list, "usable_s": list,
        "is_contaminated": bool, "is_complete": bool,
    },
    "denoiser": {"applies_from_sample": int},
    "health": {"sample": int, "channel": int, "health": str},
    "unit_state": {"sample": int, "unit": int, "state": str},
    "unusable": {"start_sample": int, "end_sample": int, "channel": int, "cause": str},
    "decision": {"sample": int, "rule": str, "outcome": str, "matched_sample": int},
    "withheld": {"sample": int, "rule": str, "outcome": str},
    "checkpoint": {"frames": int, "next_sample": int, "files": dict},
}
_TAIL_BYTES = 1 << 20


def _parse(line: bytes) -> Entry | None:
    try:
        entry: Entry = json.loads(line)
        is_whole = all(isinstance(entry[key], kind) for key, kind in _REQUIRED.get(entry["type"], {}).items())
    except (ValueError, KeyError, TypeError):
        return None
    return entry if is_whole else None


def _whole_lines(path: Path, last_bytes: int | None = None) -> Iterator[bytes]:
    """A last line with no end was cut by a crash, or is still being written."""
    if path.exists():
        with path.open("rb") as file:
            if last_bytes is not None:
                file.seek(max(0, file.seek(0, 2) - last_bytes))
            yield from (line for line in file if line.endswith(b"\n"))


def read(path: Path, *types: str) -> list[Entry]:
    entries = []
    damaged = []
    for number, line in enumerate(_whole_lines(path), 1):
        entry = _parse(line)
        if entry is None:
            damaged.append(number)
        elif entry["type"] in types:
            entries.append(entry)
    if damaged:
        warn(f"{path}: {len(damaged)} damaged lines are left out, the first being line {damaged[0]}.")
    return entries


def records(path: Path) -> Iterator[Entry]:
    """The objects of a log whose lines have no type."""
    for line in _whole_lines(path):
        with contextlib.suppress(ValueError, TypeError):
            yield dict(json.loads(line))


def last_checkpoint(path: Path) -> Entry | None:
    entries = map(_parse, reversed(list(_whole_lines(path, _TAIL_BYTES))))
    return next((entry for entry in entries if entry is not None and entry["type"] == "checkpoint"), None)


def distinct_trials(markers: list[Entry]) -> list[Entry]:
    """In order of sample. A trial that was logged again, with its attributes, counts once."""
    trials: list[Entry] = []
    undescribed: dict[int, int] = {}
    for trial in markers:
        at = undescribed.get(trial["sample"])
        # The oldest sessions lack "replaces".
        if at is not None and trial.get("replaces", "attributes" in trial and trial["name"] == trials[at]["name"]):
            trials[at] = trial
            del undescribed[trial["sample"]]
            continue
        if "attributes" not in trial:
            undescribed[trial["sample"]] = len(trials)
        trials.append(trial)
    return sorted(trials, key=lambda trial: int(trial["sample"]))

"""A folder that `neurostream serve --record` has written, or is writing."""

from __future__ import annotations

import json
import os
from collections import defaultdict, deque
from datetime import datetime, timezone
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _logs, _samples, _tables
from ._arguments import Channels, Whole, channel_list, whole
from ._errors import FileFormatError, RequestError, warn
from ._logs import Entry
from ._tables import Table

_FORMAT_VERSION = 1
_CHUNK_VALUES = 1 << 20


def open_session(folder: str | os.PathLike[str]) -> Session:
    """Opens a recorded session, whether it was closed, crashed or is still growing. Nothing in it is changed."""
    path = Path(folder).expanduser().absolute()
    return Session(path.parent if path.name == "session.json" else path)


class Session:
    """A recording's signal as arrays, and its logs as structured arrays.

    Samples count from 0 at its start and go on through gaps, as in the results of `neurostream process`. Add
    `first_sample` to get the numbers that clients saw live.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = _read_manifest(folder)
        """session.json."""
        try:
            self.sample_rate_hz = float(self.manifest["sample_rate_hz"])
            self.channels = _channel_table(self.manifest["channels"])
            """`name`, `uv_per_step`, `offset_uv`, `connected`, `sample_shift`, and `x_um`, `y_um` and `shank` (NaN if not known)."""
            if not (self.sample_rate_hz > 0 and len(self.channels) and self.manifest["sample_type"] in _samples.SAMPLE_TYPES):
                raise ValueError("its rate, sample type or channels are not valid")
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise FileFormatError(f"{folder / 'session.json'} is damaged ({error!r}); restore it from a copy.") from None

        # A live writer only adds, so reading the checkpoint, the samples and the gaps in this order keeps them consistent.
        checkpoint = _logs.last_checkpoint(folder / "checksums.jsonl")
        self.raw = _samples.map_frames(folder, self.manifest["sample_type"], len(self.channels), checkpoint)
        """Frames by channels as stored, mapped from the disk. Gaps take no rows here; `signal` has a row for every sample."""
        gaps = folder / "gaps.jsonl"
        self._timeline = _samples.Timeline(gaps, _logs.read(gaps, "first_sample", "gap"), len(self.raw), checkpoint)
        self.first_sample = self._timeline.first_sample
        """The service's number for this recording's sample 0."""
        self.end_sample = self._timeline.end_sample
        """The sample after the last one stored."""
        self.closed = checkpoint is not None and "end_reason" in checkpoint
        """False if the recording is still running, or was cut off."""
        self._warn_of_ending(checkpoint or {})

    @property
    def metadata(self) -> dict[str, str]:
        """The subject, the experimenter and any other fields that were given."""
        return dict(self.manifest.get("metadata") or {})

    @property
    def duration_s(self) -> float:
        """Gaps included."""
        return self.end_sample / self.sample_rate_hz

    @property
    def start_time(self) -> datetime:
        """When the first frame was stored, in UTC."""
        text = self._timeline.first["time_utc"] if self._timeline.first else self.manifest["created_utc"]
        seconds, _, fraction = text.removesuffix("Z").partition(".")
        return datetime.fromisoformat(seconds).replace(microsecond=int(fraction[:6].ljust(6, "0")), tzinfo=timezone.utc)

    def signal(self, start_sample: Whole = 0, end_sample: Whole | None = None, channels: Channels | None = None) -> NDArray[np.float32]:
        """The raw signal in microvolts, samples by channels. It is NaN in a gap, and before and after the recording."""
        start = _signed(start_sample, "start_sample")
        end = self.end_sample if end_sample is None else _signed(end_sample, "end_sample")
        if end < start:
            raise RequestError(f"The span from sample {start} to {end} ends before it begins.")
        chosen = channel_list(channels, self.channels["name"].tolist) or list(range(len(self.channels)))
        if max(chosen) >= len(self.channels):
            raise RequestError(f"There is no channel {max(chosen)}; this session has 0 to {len(self.channels) - 1}.")

        scale = self.channels["uv_per_step"][chosen]
        offset = self.channels["offset_uv"][chosen]
        microvolts = np.full((end - start, len(chosen)), np.nan, np.float32)
        step = max(1, _CHUNK_VALUES // len(chosen))
        for sample, frame, length in self._timeline.runs(start, end):
            stored = self.raw[frame:frame + length]
            target = microvolts[sample - start:sample - start + length]
            for at in range(0, length, step):
                target[at:at + step] = stored[at:at + step, chosen] * scale + offset
        return microvolts

    def sample_numbers(self) -> NDArray[np.int64]:
        """The sample of each row of `raw`."""
        return np.asarray(self._timeline.sample_of(np.arange(len(self.raw), dtype=np.int64)))

    def spikes(self, *, rejected: bool = False) -> Table:
        """The spikes that were served live: `sample`, `time_s`, `channel` and `amplitude_uv`.

        With `rejected`, also rejected events and copies, and `verdict`.
        """
        return self._timed(_tables.read_spikes(self.folder / "spikes.csv", rejected, is_log=True))

    def sorted_spikes(self) -> Table:
        """Those of the spikes that were given to a unit live: `sample`, `time_s`, `channel`, `amplitude_uv` and `unit`."""
        return self._timed(_tables.read_sorted_spikes(self.folder / "sorted_spikes.csv"))

    @cached_property
    def trials(self) -> Table:
        """`sample`, `time_s`, `name`, a column for each attribute, and what was measured live, which is NaN if nothing was."""
        entries = _logs.read(self.folder / "trials.jsonl", "marker", "trial_result")
        trials = _logs.distinct_trials([entry for entry in entries if entry["type"] == "marker"])
        waiting: defaultdict[int, deque[Entry]] = defaultdict(deque)
        for entry in entries:
            if entry["type"] == "trial_result" and len(entry["spike_counts"]) == len(entry["usable_s"]) == len(self.channels):
                waiting[entry["sample"]].append(entry)
        results = [waiting[trial["sample"]].popleft() if waiting[trial["sample"]] else {} for trial in trials]

        own = _tables.columns_of(self._table(trials, name=object))
        measured = self._measured(results)
        taken = {name for name, _ in own + measured}
        attributes = [trial.get("attributes") or {} for trial in trials]
        described = [
            (f"recorded_{name}" if name in taken else name, _tables.numbers_or_text([each.get(name) or "" for each in attributes]))
            for name in dict.fromkeys(name for each in attributes for name in each)
        ]
        return _tables.table(own + described + measured)

    @cached_property
    def markers(self) -> Table:
        """Notes and TTL edges: `sample`, `time_s`, `kind`, `name` and a dictionary of `attributes`."""
        entries: list[Entry] = [{"attributes": {}, **entry} for entry in _logs.read(self.folder / "events.jsonl", "marker")]
        return self._table(entries, kind=object, name=object, attributes=object)

    @cached_property
    def faults(self) -> Table:
        """`sample`, `time_s` and `message`."""
        return self._table(_logs.read(self.folder / "events.jsonl", "fault"), message=object)

    @cached_property
    def gaps(self) -> Table:
        """Samples that are missing: `start_sample`, `end_sample`, `cause` and `is_estimate`."""
        return self._spans(self._timeline.gaps, cause=object, is_estimate=np.bool_)

    @cached_property
    def health(self) -> Table:
        """Each change of a channel's health: `sample`, `time_s`, `channel` and `health`."""
        return self._table(_logs.read(self.folder / "health.jsonl", "health"), channel=np.int32, health=object)

    @cached_property
    def unusable(self) -> Table:
        """When a channel could not detect spikes: `start_sample`, `end_sample`, `channel` and `cause`."""
        return self._spans(_logs.read(self.folder / "health.jsonl", "unusable"), channel=np.int32, cause=object)

    @cached_property
    def profiles(self) -> Table:
        """The denoiser's settings: the `sample` and `time_s` from which each `profile`, a dictionary, decided."""
        entries = _logs.read(self.folder / "settings.jsonl", "denoiser")
        return self._table([{**entry, "sample": entry["applies_from_sample"]} for entry in entries if "profile" in entry], profile=object)

    @cached_property
    def unit_sets(self) -> Table:
        """The `sample` and `time_s` from which each set of `units` decided: a units file as a dictionary, or None once sorting stopped."""
        entries = _logs.read(self.folder / "settings.jsonl", "denoiser")
        sets = [entry for entry in entries if "units" in entry or entry.get("step") == "units"]
        return self._table([{"sample": entry["applies_from_sample"], "units": entry.get("units")} for entry in sets], units=object)

    @cached_property
    def unit_states(self) -> Table:
        """Each time that a unit began to be lost, fell silent or was steady again: `sample`, `time_s`, `unit` and `state`."""
        return self._table(_logs.read(self.folder / "health.jsonl", "unit_state"), unit=np.int32, state=object)

    @cached_property
    def triggers(self) -> Table:
        """Each decision of the closed-loop rules: `sample`, `time_s`, `rule`, `outcome` and `matched_sample`.

        A trigger that its output withheld has the reason for that as its outcome, so "fired" means that it left.
        """
        entries = _logs.read(self.folder / "triggers.jsonl", "decision", "withheld")
        withheld = {(entry["sample"], entry["rule"]): entry["outcome"] for entry in entries if entry["type"] == "withheld"}
        decisions = [entry for entry in entries if entry["type"] == "decision"]
        for decision in decisions:
            decision["matched_sample"] -= self.first_sample
            if decision["outcome"] == "fired":
                decision["outcome"] = withheld.get((decision["sample"], decision["rule"]), "fired")
        return self._table(decisions, rule=object, outcome=object, matched_sample=np.int64)

    def __repr__(self) -> str:
        return f"<Session in {self.folder}: {len(self.channels)} channels, {self.duration_s:.1f} s at {self.sample_rate_hz} Hz>"

    def _times(self, live_samples: Any) -> list[tuple[str, NDArray[Any]]]:
        samples = np.asarray(live_samples, np.int64) - self.first_sample
        return [("sample", samples), ("time_s", samples / self.sample_rate_hz)]

    def _timed(self, rows: Table) -> Table:
        return _tables.table([*self._times(rows["sample"]), *(column for column in _tables.columns_of(rows) if column[0] != "sample")])

    def _table(self, entries: list[Entry], **types: type) -> Table:
        entries = sorted(entries, key=lambda entry: int(entry["sample"]))
        return _tables.table(self._times([entry["sample"] for entry in entries]) + _typed(entries, types))

    def _spans(self, entries: list[Entry], **types: type) -> Table:
        entries = sorted(entries, key=lambda entry: int(entry["start_sample"]))
        ends = _typed(entries, {"start_sample": np.int64, "end_sample": np.int64})
        return _tables.table([(name, samples - self.first_sample) for name, samples in ends] + _typed(entries, types))

    def _measured(self, results: list[Entry]) -> list[tuple[str, NDArray[Any]]]:
        """The columns have the names, and the rates the meaning, of those in trials.csv."""
        def column(key: str) -> NDArray[np.float64]:
            return np.array([result.get(key, np.nan) for result in results], np.float64)

        def by_channel(key: str) -> NDArray[np.float64]:
            unknown = [np.nan] * len(self.channels)
            return np.array([result.get(key, unknown) for result in results], np.float64).reshape(len(results), len(self.channels))

        def rate_hz(spikes: NDArray[np.float64], seconds: NDArray[np.float64]) -> NDArray[np.float64]:
            return np.asarray(spikes / np.where(seconds > 0, seconds, np.nan))

        counts = by_channel("spike_counts")
        usable_s = by_channel("usable_s")
        return [
            ("window_start_sample", column("window_start_sample") - self.first_sample),
            ("window_end_sample", column("window_end_sample") - self.first_sample),
            ("complete", column("is_complete") == 1),
            ("contaminated", column("is_contaminated") == 1),
            ("artifact_score", column("artifact_score")),
            ("spike_count", counts.sum(axis=1)),
            ("spike_rate_hz", rate_hz(counts.sum(axis=1), usable_s.sum(axis=1))),
            *((f"spike_rate_hz_ch{channel}", rates) for channel, rates in enumerate(rate_hz(counts, usable_s).T)),
        ]

    def _warn_of_ending(self, checkpoint: Entry) -> None:
        if not self.closed:
            warn(f"{self.folder} was not closed: it is still being recorded, or it was cut off. Reading the {len(self.raw)} frames it holds.")
        if "failure" in checkpoint:
            warn(f"{self.folder} ended early: {checkpoint['failure']}")
        for name in "spikes.csv", "sorted_spikes.csv", "events.jsonl", "trials.jsonl", "health.jsonl", "settings.jsonl", "triggers.jsonl":
            path = self.folder / name
            if (path.stat().st_size if path.exists() else 0) < checkpoint.get("files", {}).get(name, {}).get("end", 0):
                warn(f"{path} is cut short, so entries are missing; copy the session again.")


def _typed(entries: list[Entry], types: dict[str, type]) -> list[tuple[str, NDArray[Any]]]:
    return [(name, np.fromiter((entry[name] for entry in entries), kind, len(entries))) for name, kind in types.items()]


def _signed(sample: Whole, name: str) -> int:
    """A window around an early trial begins before the recording."""
    return -whole(-sample, name) if sample < 0 else whole(sample, name)


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "session.json"
    if not folder.exists():
        raise FileNotFoundError(f"{folder} does not exist.")
    if not path.is_file():
        hint = "open it with open_results" if (folder / "summary.json").is_file() else "give a folder that `neurostream serve` recorded"
        raise FileFormatError(f"{folder} has no session.json, so it is no recorded session; {hint}.")
    try:
        manifest = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise FileFormatError(f"{path} is damaged ({error}); restore it from a copy.") from None
    if manifest.get("format") != "neurostream-session":
        raise FileFormatError(f"{path} is not the manifest of a NeuroStream session.")
    if manifest.get("format_version") != _FORMAT_VERSION:
        raise FileFormatError(f"{path}: format version {manifest.get('format_version')} is not known to this package; install a newer one.")
    return manifest


def _channel_table(channels: list[dict[str, Any]]) -> Table:
    unknown_site: Entry = {"x_um": np.nan, "y_um": np.nan, "shank": np.nan}
    entries = [{"connected": True, "sample_shift": 0, **channel, **(channel.get("site") or unknown_site)} for channel in channels]
    types: dict[str, type] = {
        "name": object, "uv_per_step": float, "offset_uv": float, "connected": bool, "sample_shift": float, **dict.fromkeys(unknown_site, float),
    }
    rows = _tables.table(_typed(entries, types))
    if not np.isfinite([rows["uv_per_step"], rows["offset_uv"]]).all():
        raise ValueError("a channel's scale is not a number")
    return rows

"""A session's stored frames, and the sample number of each."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import FileFormatError, warn
from ._logs import Entry

_FILES = {
    "int16": ("experiment1/recording1/continuous/NeuroStream-100.Raw/continuous.dat", "<i2"),
    "float32": ("samples.f32", "<f4"),
}
SAMPLE_TYPES = tuple(_FILES)
_SCAN_FRAMES = 4096


def map_frames(folder: Path, sample_type: str, channels: int, checkpoint: Entry | None) -> NDArray[Any]:
    """The frames that NeuroStream's own reader would take, read-only."""
    name, dtype = _FILES[sample_type]
    path = folder / name
    stored = (path.stat().st_size if path.exists() else 0) // (channels * np.dtype(dtype).itemsize)
    frames: NDArray[Any] = np.memmap(path, dtype, "r", shape=(stored, channels)) if stored else np.empty((0, channels), dtype)
    certain = checkpoint["frames"] if checkpoint else 0
    if stored < certain:
        warn(f"{path} is cut short: it holds {stored} of the {certain} frames that were recorded.")
    if stored <= certain:
        return frames
    if checkpoint and "end_reason" in checkpoint:
        warn(f"{path} holds more than the {certain} frames that were recorded; the rest is left out.")
        return frames[:certain]
    return frames[:_end_of_data(frames, certain)]


def _end_of_data(frames: NDArray[Any], certain: int) -> int:
    """A crash can leave a file longer than what was written, so zeros after the last checkpoint are not taken for signal."""
    for end in range(len(frames), certain, -_SCAN_FRAMES):
        start = max(certain, end - _SCAN_FRAMES)
        pairs = frames[start:end].view(np.uint16)
        written = np.flatnonzero(pairs)
        if len(written):
            return start + (int(written[-1]) + 1) // int(pairs.shape[1])
    return certain


class Timeline:
    """The runs of frames between gaps, in samples from the start of the recording."""

    def __init__(self, path: Path, entries: list[Entry], frames: int, checkpoint: Entry | None) -> None:
        self.first = next((entry for entry in entries if entry["type"] == "first_sample"), None)
        self.first_sample: int = self.first["sample"] if self.first else 0
        self.gaps = [entry for entry in entries if entry["type"] == "gap"]
        self._frames = np.array([0, *(gap["frame"] for gap in self.gaps)], np.int64)
        self._samples = np.array([0, *(gap["end_sample"] - self.first_sample for gap in self.gaps)], np.int64)
        self._count = frames

        gap_starts = np.array([gap["start_sample"] - self.first_sample for gap in self.gaps], np.int64)
        lengths = np.diff(self._frames)
        holds = (lengths >= 0).all() and (gap_starts == self._samples[:-1] + lengths).all() and (gap_starts <= self._samples[1:]).all()
        if holds and checkpoint and checkpoint["frames"] > 0:
            holds = self.first_sample + self.sample_of(checkpoint["frames"] - 1) + 1 == checkpoint["next_sample"]
        if not holds:
            raise FileFormatError(
                f"{path} is damaged, so samples cannot be given their times. Copy the session again, "
                "or use `neurostream export`, which rebuilds the gaps from the checkpoints."
            )
        self.end_sample = int(self.sample_of(frames - 1)) + 1 if frames else 0

    def sample_of(self, frame: Any) -> Any:
        run = np.searchsorted(self._frames, frame, "right") - 1
        return self._samples[run] + (frame - self._frames[run])

    def runs(self, start_sample: int, end_sample: int) -> Iterator[tuple[int, int, int]]:
        """The first sample, first frame and length of each run's part within a span."""
        lengths = np.diff(np.minimum(self._frames, self._count), append=self._count)
        starts = np.maximum(self._samples, start_sample)
        ends = np.minimum(self._samples + lengths, end_sample)
        for run in np.flatnonzero(ends > starts):
            yield int(starts[run]), int(self._frames[run] + starts[run] - self._samples[run]), int(ends[run] - starts[run])

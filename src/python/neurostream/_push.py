"""Frames and markers from a rig's own script, checked and cut into messages."""

from __future__ import annotations

import atexit
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _convert
from ._arguments import Attribute, Whole, whole
from ._errors import NeuroStreamError, RequestError, StateError, warn
from ._sender import Sender
from .v1 import push_pb2, types_pb2

if TYPE_CHECKING:
    from ._rig import Rig

_SAMPLE_TYPES = {"int16": push_pb2.PUSH_SAMPLE_TYPE_INT16, "float32": push_pb2.PUSH_SAMPLE_TYPE_FLOAT32}
_SAMPLE_BITS = 48
_MESSAGE_BYTES = 1 << 20
_MESSAGE_MARKERS = 500  # Even the largest then fit in a message.
_MAX_AHEAD_S = 3600
_QUEUE_S = 10
_MAX_QUEUE_BYTES = 256 << 20


def push_format(channels: Whole, sample_rate_hz: float, dtype: DTypeLike, uv_per_step: float) -> push_pb2.PushFormat:
    try:
        sample_type = _SAMPLE_TYPES[np.dtype(dtype).name]
    except (KeyError, TypeError):
        raise RequestError(f'dtype is {dtype!r}; use "int16" or "float32".') from None
    return push_pb2.PushFormat(
        channel_count=whole(channels, "channels", bits=31), sample_rate_hz=sample_rate_hz, sample_type=sample_type, microvolts_per_step=uv_per_step
    )


class Pusher:
    """Sends a rig's frames to the service, and calls again if the connection breaks. Made by `Rig.push`, for one thread.

    Samples are in the rig's own numbering. The service counts from 0 at the first frame that it gets.
    """

    def __init__(self, rig: Rig, stream_format: push_pb2.PushFormat, when_full: str) -> None:
        if when_full not in ("wait", "drop"):
            raise RequestError(f'when_full is {when_full!r}; use "wait" or "drop".')
        self.next_sample = 0
        """The sample after the last one given to `send`."""
        self.dropped_frames = 0
        """Frames that did not fit in the queue, with when_full="drop"."""
        self._rig = rig
        self._format = stream_format
        self._dtype = np.dtype("<i2" if stream_format.sample_type == push_pb2.PUSH_SAMPLE_TYPE_INT16 else "<f4")
        self._frame_bytes = stream_format.channel_count * self._dtype.itemsize
        self._waits = when_full == "wait"
        self._markers: list[push_pb2.PushMarker] = []
        self._queued_end_sample: int | None = None
        self._is_dropping = False
        self._breaks_told = 0
        self._closed = False
        self._sender = Sender(rig._connection, stream_format, min(_QUEUE_S * stream_format.sample_rate_hz * self._frame_bytes, _MAX_QUEUE_BYTES))
        atexit.register(self.close)

    @property
    def delivered_frames(self) -> int:
        """After `close`, the frames that the service confirmed. If the connection broke, only those since then."""
        return self._sender.delivered_frames

    def send(self, frames: ArrayLike | bytes, first_sample: Whole | None = None) -> None:
        """Queues a copy of an array of frames by channels, or of interleaved little-endian bytes.

        Give the rig's own number for the first of them, so that its losses show as gaps. Without it they follow the last.
        """
        self._require_open()
        rows = self._checked(frames)
        start = self.next_sample if first_sample is None else whole(first_sample, "first_sample", _SAMPLE_BITS)
        if start < self.next_sample:
            raise RequestError(f"first_sample is {start}, and {self.next_sample} or later was due; to begin again, call push() again.")
        step = max(1, _MESSAGE_BYTES // self._frame_bytes)
        for at in range(0, len(rows), step):
            self._queue(start + at, rows[at:at + step])
        self._tell_of_breaks()

    def mark_trial(self, attributes: Mapping[str, Attribute] | None = None, /, *, sample: Whole, name: str = "", **more: Attribute) -> None:
        """Starts a trial at one of the rig's own samples. It travels with the next frames."""
        self._hold(_convert.marker("trial", name, attributes, more), sample)

    def mark(
        self,
        name: str,
        attributes: Mapping[str, Attribute] | None = None,
        /,
        *,
        sample: Whole,
        kind: Literal["note", "ttl_rise", "ttl_fall"] = "note",
        **more: Attribute,
    ) -> None:
        """Marks a note, or an edge of the digital line with this name, at one of the rig's own samples."""
        self._hold(_convert.marker(kind, name, attributes, more), sample)

    def close(self) -> None:
        """Returns once the service has acquired every frame, or raises an error that says why it has not."""
        if self._closed:
            return
        self._closed = True
        atexit.unregister(self.close)
        self._sender.finish()
        self._send_last_markers()
        self._tell_of_breaks()

    def __enter__(self) -> Pusher:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            self.close()
        except NeuroStreamError as failure:
            # The error that left the block comes first.
            if error is None:
                raise
            if str(failure) != str(error):
                warn(f"The last frames may not have been delivered: {failure}")

    def _require_open(self) -> None:
        if self._closed:
            raise StateError("This pusher is closed; call push() again.")

    def _checked(self, frames: ArrayLike | bytes) -> NDArray[Any]:
        channels = self._format.channel_count
        if isinstance(frames, (bytes, bytearray)):
            if len(frames) % self._frame_bytes:
                raise RequestError(f"{len(frames)} bytes is no whole number of {self._frame_bytes}-byte frames; check the channels and the dtype.")
            return np.frombuffer(frames, self._dtype).reshape(-1, channels)

        rows = np.asarray(frames)
        if rows.ndim == 1 and (channels == 1 or rows.size == 0):
            rows = rows.reshape(0 if rows.size == 0 else -1, channels)
        if rows.ndim != 2 or rows.shape[1] != channels:
            hint = "; if each row is a channel, send its transpose, frames.T" if rows.ndim == 2 and len(rows) == channels else ""
            raise RequestError(f"The frames have the shape {rows.shape}, and must be (frames, {channels}){hint}.")
        if rows.dtype.kind not in "iuf":
            raise RequestError(f"The frames are of type {rows.dtype}; they must be real numbers.")
        if self._dtype.kind == "i" and rows.size and not np.can_cast(rows.dtype, self._dtype):
            if not (rows.min() >= -32768 and rows.max() <= 32767 and np.array_equal(rows, rows.astype(self._dtype))):
                raise RequestError('The frames hold values that int16 would alter; send whole steps from -32768 to 32767, or push "float32".')
        return rows

    def _hold(self, marker: types_pb2.Marker, sample: Whole) -> None:
        self._require_open()
        self._markers.append(push_pb2.PushMarker(sample=whole(sample, "sample", _SAMPLE_BITS), marker=marker))

    def _queue(self, first_sample: int, rows: NDArray[Any]) -> None:
        # The service would end the call for a marker that is too early, so such a one waits here.
        horizon = first_sample + _MAX_AHEAD_S * self._format.sample_rate_hz
        due = [index for index, marker in enumerate(self._markers) if marker.sample < horizon][:_MESSAGE_MARKERS]
        message = push_pb2.PushFramesRequest(
            first_sample=first_sample, samples=rows.astype(self._dtype, copy=False).tobytes(), markers=[self._markers[index] for index in due]
        )
        queued = self._sender.put(message, self._waits)
        self.next_sample = first_sample + len(rows)
        if queued:
            self._queued_end_sample = self.next_sample
            self._is_dropping = False
            for index in reversed(due):
                del self._markers[index]
            return

        self.dropped_frames += len(rows)
        if not self._is_dropping:
            self._is_dropping = True
            warn(f"The service is away or behind, so frames from sample {first_sample} are being dropped; they will be a gap.")

    def _send_last_markers(self) -> None:
        """A pushed marker needs frames to travel with. Those that are left go on their own, in the service's numbering."""
        if not self._markers:
            return
        if self._queued_end_sample is None:
            raise StateError(f"{len(self._markers)} markers were not delivered, because no frame was sent.")
        offset = self._rig.status().next_sample - self._queued_end_sample
        refusals = []
        for held in self._markers:
            try:
                self._rig._mark(held.marker, held.sample + offset, None)
            except RequestError as refusal:
                refusals.append(f"the one at sample {held.sample}: {refusal}")
        if refusals:
            raise RequestError(f"Every frame was delivered, but not {len(refusals)} of the markers, such as {refusals[0]}")

    def _tell_of_breaks(self) -> None:
        if self._sender.breaks > self._breaks_told:
            self._breaks_told = self._sender.breaks
            warn(f"The connection to {self._rig._connection.address} broke; frames and markers that were on their way may be lost.")

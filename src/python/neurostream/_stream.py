"""A stream from the service, as an iterator."""

from __future__ import annotations

import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc
import numpy as np
from numpy.typing import NDArray

from ._connection import WAIT_SLICE_S, Connection, was_accepted
from ._errors import UnavailableError, warn

T = TypeVar("T")
S = TypeVar("S", bound="Stream[Any]")

# Past this the reader waits, so that the service drops what is late and counts it.
_MAX_HELD_BYTES = 4 << 20
_BYTES_PER_MESSAGE = 256


class _Reader:
    """Takes messages from gRPC, whose iterator can only block. It holds no reference to its stream, which can so be collected."""

    def __init__(self, call: Any) -> None:
        self.changed = threading.Condition()
        self.messages: deque[tuple[Any, int]] = deque()
        self.held_bytes = 0
        self.subscribed = False
        self.ended = False
        self.failure: grpc.RpcError | None = None
        self._call = call
        threading.Thread(target=self._read, name="neurostream stream", daemon=True).start()

    def wait(self, is_ready: Callable[[], object], timeout_s: float | None) -> bool:
        deadline = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        with self.changed:
            while not (is_ready() or self.ended):
                left_s = deadline - time.monotonic()
                if left_s <= 0:
                    return False
                self.changed.wait(min(left_s, WAIT_SLICE_S))
            return True

    def take(self) -> Any:
        with self.changed:
            if not self.messages:
                return None
            message, size = self.messages.popleft()
            self.held_bytes -= size
            self.changed.notify_all()
            return message

    def close(self) -> None:
        with self.changed:
            self.ended = True
            self.failure = None
            self.messages.clear()
            self.changed.notify_all()
        self._call.cancel()

    def _read(self) -> None:
        failure = None
        try:
            if was_accepted(self._call):
                with self.changed:
                    self.subscribed = True
                    self.changed.notify_all()
            for message in self._call:
                size = message.ByteSize() + _BYTES_PER_MESSAGE
                with self.changed:
                    self.changed.wait_for(lambda: self.held_bytes < _MAX_HELD_BYTES or self.ended)
                    if self.ended:
                        return
                    self.messages.append((message, size))
                    self.held_bytes += size
                    self.changed.notify_all()
        except grpc.RpcError as error:
            failure = error
        finally:
            with self.changed:
                self.failure = None if self.ended else failure
                self.ended = True
                self.changed.notify_all()


class Stream(Iterator[T]):
    """Everything from the moment it was opened, until the source ends or the service stops.

    Loop over it to wait for each item, or call `poll` from a loop of your own. It is closed by `close`, by `with`, with
    its rig, or when nothing refers to it any more.
    """

    def __init__(self, connection: Connection, call: Any, convert: Callable[[Any], T], items: str) -> None:
        self.missed = 0
        """How many spikes, bins, frames, events or trials have been dropped so far, mostly because it was read too slowly."""
        self._connection = connection
        self._convert = convert
        self._items = items
        self._reader = _Reader(call)
        self._close = weakref.finalize(self, self._reader.close)
        reader = self._reader
        if not reader.wait(lambda: reader.subscribed, connection.timeout_s):
            self.close()
            raise UnavailableError(f"{connection.address} did not open the stream of {items} within {connection.timeout_s:g} s.")
        if not reader.subscribed:
            self._raise_failure()

    def __next__(self) -> T:
        item = self.read()
        if item is None:
            raise StopIteration
        return item

    def read(self, timeout_s: float | None = None) -> T | None:
        """The next item, or None if none came in time or the stream has ended."""
        if not self._reader.wait(lambda: self._reader.messages, timeout_s):
            return None
        message = self._reader.take()
        if message is None:
            self._raise_failure()
            return None
        return self._deliver(message)

    def poll(self) -> list[T]:
        """Every item that has arrived, without waiting."""
        with self._reader.changed:
            arrived = [self._reader.take() for _ in range(len(self._reader.messages))]
            if not arrived:
                self._raise_failure()
        return [self._deliver(message) for message in arrived]

    @property
    def ended(self) -> bool:
        """True once nothing is left to read. A stream that failed raises its error first."""
        with self._reader.changed:
            return self._reader.ended and not self._reader.messages and self._reader.failure is None

    def close(self) -> None:
        """Ends the stream, and any loop that waits on it."""
        self._close()

    def __enter__(self: S) -> S:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _deliver(self, message: Any) -> T:
        missed = getattr(message, "missed", 0) or getattr(message, "missed_frames", 0)
        if missed:
            self.missed += missed
            warn(f"The service dropped {missed} {self._items} that this stream did not take in time; read it more often, or ask for less.")
        return self._convert(message)

    def _raise_failure(self) -> None:
        failure = self._reader.failure
        if failure is not None:
            self.close()
            raise self._connection.explain(failure) from None


class SpikeStream(Stream[NDArray[np.void]]):
    """Batches of spikes, each a structured array."""

    settled_sample = 0
    """No later batch holds a spike before this sample."""

    def _deliver(self, message: Any) -> NDArray[np.void]:
        self.settled_sample = message.settled_sample
        return super()._deliver(message)

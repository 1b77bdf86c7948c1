"""The queue of pushed messages, and the thread that keeps a call open for them."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import grpc

from ._connection import WAIT_SLICE_S, Connection, was_accepted
from ._errors import NeuroStreamError, UnavailableError
from .v1 import push_pb2, push_pb2_grpc

_RETRY_S = 0.2
# The service holds the place of a broken call until that has been silent for 2 s.
_TAKE_OVER_S = 5


@dataclass
class _Attempt:
    accepted: bool = False
    over: bool = False


class Sender:
    def __init__(self, connection: Connection, stream_format: push_pb2.PushFormat, max_bytes: float) -> None:
        """Returns once the service has accepted the format."""
        self.delivered_frames = 0
        self.breaks = 0
        self._connection = connection
        self._format = stream_format
        self._max_bytes = max_bytes
        self._changed = threading.Condition()
        self._queue: deque[tuple[push_pb2.PushFramesRequest, int]] = deque()
        self._queued_bytes = 0
        self._away_since: float | None = time.monotonic()
        self._finishing = False
        self._done = False
        self._error: NeuroStreamError | None = None
        self._call: Any = None
        threading.Thread(target=self._run, name="neurostream push", daemon=True).start()
        self._wait_or_abandon(lambda: self._away_since is None)

    def put(self, message: push_pb2.PushFramesRequest, wait: bool) -> bool:
        """False if there is no room for it."""
        with self._changed:
            if wait:
                self._wait(lambda: self._queued_bytes < self._max_bytes)
            self._raise_error()
            if self._queued_bytes >= self._max_bytes:
                return False
            size = message.ByteSize()
            self._queue.append((message, size))
            self._queued_bytes += size
            self._changed.notify_all()
            return True

    def finish(self) -> None:
        with self._changed:
            self._finishing = True
            self._changed.notify_all()
        self._wait_or_abandon(lambda: self._done)

    def _wait_or_abandon(self, is_ready: Callable[[], bool]) -> None:
        try:
            self._wait(is_ready)
        except BaseException:
            self._end(self._error)
            raise

    def _wait(self, is_ready: Callable[[], bool]) -> None:
        """Waits for a slow service as long as it takes, and for one that is away until the connection's timeout."""
        with self._changed:
            while not (is_ready() or self._done):
                if self._away_since is not None and time.monotonic() > self._away_since + self._connection.timeout_s:
                    self._end(UnavailableError(
                        f"{self._connection.address} has been away for {self._connection.timeout_s:g} s, so the last frames were not delivered."
                    ))
                else:
                    self._changed.wait(WAIT_SLICE_S)
            self._raise_error()

    def _raise_error(self) -> None:
        if self._error is not None:
            raise self._error

    def _end(self, error: NeuroStreamError | None) -> None:
        with self._changed:
            if not self._done:
                self._done = True
                self._error = error
            self._changed.notify_all()
            if self._call is not None:
                self._call.cancel()

    def _run(self) -> None:
        try:
            while not self._done:
                self._attempt()
        except Exception as error:
            self._end(NeuroStreamError(f"Pushing frames to {self._connection.address} failed: {error!r}"))

    def _attempt(self) -> None:
        attempt = _Attempt()
        stub = push_pb2_grpc.PushServiceStub(self._connection.channel)
        with self._changed:
            if self._done:
                return
            call = self._call = stub.PushFrames.future(self._messages(attempt), metadata=self._connection.metadata)
        if was_accepted(call):
            with self._changed:
                attempt.accepted = True
                self._away_since = None
                self._changed.notify_all()
        try:
            self.delivered_frames = call.result().frame_count
            self._end(None)
        except grpc.RpcError as failure:
            self._after_failure(attempt, failure)
        finally:
            with self._changed:
                attempt.over = True
                self._changed.notify_all()

    def _after_failure(self, attempt: _Attempt, failure: Any) -> None:
        with self._changed:
            attempt.over = True
            if attempt.accepted:
                self._away_since = time.monotonic()
            broke = failure.code() == grpc.StatusCode.UNAVAILABLE
            if broke and attempt.accepted:
                self.breaks += 1
            just_broke = self.breaks > 0 and time.monotonic() < (self._away_since or 0) + _TAKE_OVER_S
            place_is_held = just_broke and not attempt.accepted and failure.code() == grpc.StatusCode.FAILED_PRECONDITION
            # With nothing left to send, a new call could not confirm what the broken one carried.
            if (broke or place_is_held) and (self._queue or not self._finishing):
                self._changed.wait_for(lambda: self._done, _RETRY_S)
            else:
                self._end(self._connection.explain(failure))

    def _messages(self, attempt: _Attempt) -> Iterator[push_pb2.PushFramesRequest]:
        """Runs on gRPC's thread. Frames stay in the queue until the call is accepted, so a failed attempt loses none."""
        yield push_pb2.PushFramesRequest(format=self._format)
        while True:
            with self._changed:
                self._changed.wait_for(lambda: attempt.over or (attempt.accepted and (self._queue or self._finishing)))
                if attempt.over or not self._queue:
                    return
                message, size = self._queue.popleft()
                self._queued_bytes -= size
                self._changed.notify_all()
            yield message

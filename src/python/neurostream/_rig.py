"""A running service, and everything that can be asked of it."""

from __future__ import annotations

import contextlib
import json
import os
import time
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar

import grpc
import numpy as np
from numpy.typing import DTypeLike

from . import _convert
from ._arguments import Attribute, Channels, UnitNumbers, Whole, attribute_text, channel_list, unit_list, whole
from ._connection import WAIT_SLICE_S, Address, Connection, token_metadata
from ._convert import RateBin, SignalBlock, choice, plain
from ._errors import RequestError, StateError
from ._push import Pusher, push_format
from ._sorting import Sorting
from ._stream import SpikeStream, Stream
from .messages import Answers, ClosedLoop, Decision, Description, Event, Recording, Status, Trial
from .v1 import answers_pb2, answers_pb2_grpc, rules_pb2, rules_pb2_grpc, service_pb2_grpc, types_pb2
from .v1 import service_pb2 as api

T = TypeVar("T")

_UNREACHED = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)


def connect(
    address: str = "127.0.0.1:50051",
    *,
    token: str | None = None,
    token_file: str | os.PathLike[str] | None = None,
    ca_cert: str | os.PathLike[str] | None = None,
    wait_s: float = 0,
    timeout_s: float = 30,
    send_token_unencrypted: bool = False,
) -> Rig:
    """Connects to `neurostream serve`, and raises an error at once if that fails.

    address: As `serve` prints it, or HOST:PORT. With https:// or a certificate, TLS is used.
    token, token_file: The read token or the control token. Without either, NEUROSTREAM_TOKEN is used if it is set.
    ca_cert: A PEM file to trust: the service's own certificate, or the lab's authority.
    wait_s: How long to keep trying, for a service that is still starting.
    timeout_s: How long any one request may take.
    send_token_unencrypted: Send the token to another machine without TLS, where anyone on the network can read it.
    """
    if not 0 < timeout_s <= 1e6:
        raise RequestError(f"timeout_s is {timeout_s}; it must be above 0, and at most a million.")
    parsed = Address.parse(address, has_certificate=ca_cert is not None)
    connection = Connection(parsed, token_metadata(parsed, token, token_file, send_token_unencrypted), ca_cert, timeout_s)
    with contextlib.ExitStack() as on_failure:
        rig = on_failure.enter_context(Rig(connection))
        rig._reach(wait_s)
        on_failure.pop_all()
    return rig


class Rig:
    """A connection to a service, made by `connect`. Any thread may use it.

    Time is the sample number, and channels count from 0 or go by name. A stream holds all that happens once the
    method that opens it has returned.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._service = service_pb2_grpc.NeuroStreamServiceStub(connection.channel)
        self._answers = answers_pb2_grpc.AnswerServiceStub(connection.channel)
        self._rule_service = rules_pb2_grpc.RuleServiceStub(connection.channel)
        self._streams: weakref.WeakSet[Stream[Any]] = weakref.WeakSet()
        self._pushers: weakref.WeakSet[Pusher] = weakref.WeakSet()
        self._closed = False

    def status(self) -> Status:
        """State, counts and faults. It answers in every state."""
        return plain(Status, self._call(self._service.GetStatus, api.GetStatusRequest()))

    def describe(self) -> Description:
        """The sample rate, and each channel's name, health, noise and threshold."""
        return plain(Description, self._call_once_connected(self._service.DescribeStream, api.DescribeStreamRequest()))

    @property
    def sorting(self) -> Sorting:
        """Learns, shows and edits the units."""
        return Sorting(self)

    def spikes(
        self, channels: Channels | None = None, *, units: UnitNumbers | None = None, waveforms: bool = False, rejected: bool = False
    ) -> SpikeStream:
        """Batches of spikes, each a structured array with `sample`, `channel`, `amplitude_uv` and `unit`, which is 0 if unsorted.

        Without any spike, an empty batch comes every 0.1 s of signal. `waveforms` adds the fields `waveform_uv` and
        `trough_index`. `rejected` adds rejected events and copies, and the field `verdict`. `units` keeps only those units' spikes.
        """
        request = api.StreamSpikesRequest(channels=self._channels(channels), waveforms=bool(waveforms), rejected=bool(rejected))
        request.units.extend([] if units is None else unit_list(units))
        arrays = _convert.SpikeArrays(rejected, self._expected_waveform_frames() if waveforms else None)
        stream = SpikeStream(self._connection, self._begin(self._service.StreamSpikes, request), arrays, "spikes")
        self._streams.add(stream)
        return stream

    def rates(self, channels: Channels | None = None, *, bin_ms: float = 1000) -> Stream[RateBin]:
        """Each channel's and each unit's spike rate, a bin at a time."""
        request = api.StreamRatesRequest(channels=self._channels(channels), bin_ms=bin_ms)
        return self._stream(self._service.StreamRates, request, _convert.rate_bin, "bins")

    def signal(
        self, stage: Literal["raw", "filtered", "denoised", "lfp"] = "denoised", channels: Channels | None = None, *, interval_ms: float = 10
    ) -> Stream[SignalBlock]:
        """Blocks of signal in microvolts, at most one in each interval. With an interval below 1, each comes as it is made."""
        signal = choice(types_pb2.Signal.DESCRIPTOR, stage, "stage")
        # To the service, 0 means its default.
        request = api.StreamSignalRequest(signal=signal, channels=self._channels(channels), interval_ms=interval_ms or 0.001)
        return self._stream(self._service.StreamSignal, request, _convert.signal_block, "frames")

    def events(self) -> Stream[Event]:
        """Markers, gaps, channel health, unusable spans, faults and changes of state. `event.what` says which."""
        return self._stream(self._service.StreamEvents, api.StreamEventsRequest(), lambda sent: plain(Event, sent.event), "events")

    def trials(self) -> Stream[Trial]:
        """Each trial's rates and artifact score, as soon as its window has ended."""
        return self._stream(self._service.StreamTrials, api.StreamTrialsRequest(), lambda sent: plain(Trial, sent.trial), "trials")

    def answers(self, *, target_interval_db: float | None = None) -> Stream[Answers]:
        """The sensory thresholds so far, at once and after each trial."""
        request = answers_pb2.StreamAnswersRequest(target_interval_db=target_interval_db or 0)
        return self._stream(self._answers.StreamAnswers, request, lambda sent: plain(Answers, sent), "answers")

    def reset_answers(self) -> None:
        """Has the answers forget every trial so far, as for the other ear. A recording is not affected."""
        self._call(self._answers.ResetAnswers, answers_pb2.ResetAnswersRequest())

    def mark_trial(
        self,
        attributes: Mapping[str, Attribute] | None = None,
        /,
        *,
        name: str = "",
        sample: Whole | None = None,
        attach_to: Literal["next", "last"] | None = None,
        **more: Attribute,
    ) -> int | None:
        """Starts a trial now or at a sample, with attributes such as level=60, and returns its sample.

        Where an edge starts trials, a trial without a sample describes a triggered one instead, and `attach_to` can say
        which. The result is None while the attributes wait for their trigger.

        Where the service has a sync line, `clock_s` places the trial by its time on the other device's clock. The result is
        then None if it has to wait for its place.
        """
        return self._mark(_convert.marker("trial", name, attributes, more), sample, attach_to)

    def mark(
        self,
        name: str,
        attributes: Mapping[str, Attribute] | None = None,
        /,
        *,
        kind: Literal["note", "ttl_rise", "ttl_fall"] = "note",
        sample: Whole | None = None,
        **more: Attribute,
    ) -> int | None:
        """Marks a note, or an edge of the digital line with this name, now or at a sample. Returns its sample."""
        return self._mark(_convert.marker(kind, name, attributes, more), sample, None)

    def mark_sync(self, clock_s: float) -> None:
        """Reports a rising edge of the shared sync line, at this time in seconds on the other device's clock."""
        self.mark("sync", clock_s=clock_s)

    def start_acquisition(self) -> int:
        """Goes on after `stop_acquisition` or `serve --stopped`. Returns the sample after the last one acquired before."""
        return int(self._call(self._service.StartAcquisition, api.StartAcquisitionRequest()).sample)

    def stop_acquisition(self) -> int:
        """A file waits, and a device's samples become a gap. Returns the sample after the last one acquired."""
        return int(self._call(self._service.StopAcquisition, api.StopAcquisitionRequest()).sample)

    def start_recording(self, name: str = "", metadata: Mapping[str, Attribute] | None = None, **more: Attribute) -> Recording:
        """Records into a new folder of this name inside `serve --record-root`. Without a name, the service chooses one.

        Fields such as subject="G14" are written into the session. They add to those that `serve` was given, or replace them.
        """
        fields = {key: attribute_text(key, value) for key, value in {**(metadata or {}), **more}.items() if value is not None}
        request = api.StartRecordingRequest(name=name, metadata=fields)
        return plain(Recording, self._call_once_connected(self._service.StartRecording, request).recording)

    def stop_recording(self) -> Recording:
        """Ends the recording, and returns once all of it is on disk, however long that takes."""
        return plain(Recording, self._call(self._service.StopRecording, api.StopRecordingRequest(), patient=True).recording)

    def profile(self) -> dict[str, Any]:
        """Every setting of the denoiser."""
        return dict(json.loads(self._call(self._service.GetProfile, api.GetProfileRequest()).profile_json))

    def update_profile(self, changes: Mapping[str, Any] | str) -> int:
        """Takes settings, such as {"detection": {"thresholdSigma": 5}}, or a built-in profile's name.

        Returns the first sample that the new profile decides.
        """
        if isinstance(changes, str):
            request = api.UpdateProfileRequest(name=changes)
        else:
            request = api.UpdateProfileRequest(changes_json=json.dumps(changes, default=_json_value))
        return int(self._call_once_connected(self._service.UpdateProfile, request).sample)

    def overrule_channels(self, channels: Channels, overrule: Literal["bad", "good", "automatic"]) -> int:
        """Leaves channels out, keeps them in, or lets their signal decide again. Returns the first sample affected."""
        request = api.OverruleChannelsRequest(channels=self._channels(channels), overrule=choice(types_pb2.Overrule.DESCRIPTOR, overrule, "overrule"))
        return int(self._call_once_connected(self._service.OverruleChannels, request).sample)

    def freeze_thresholds(self, frozen: bool = True) -> int:
        """Holds every threshold where it is, or with False lets them follow the noise. Returns the first sample affected."""
        return int(self._call_once_connected(self._service.FreezeThresholds, api.FreezeThresholdsRequest(frozen=bool(frozen))).sample)

    def rules(self) -> dict[str, Any] | None:
        """The closed-loop rules and their limits, with every default written out; None if there have been none."""
        text = self._call(self._rule_service.GetRules, rules_pb2.GetRulesRequest()).rules_json
        return dict(json.loads(text)) if text else None

    def set_rules(self, rules: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        """Replaces all the rules, and disarms. Takes what a rules file holds, or just its list, and returns it as it was understood.

        The service must have a control token. The total so far goes on, and no limit can be raised.
        """
        if isinstance(rules, (str, bytes, os.PathLike)):
            raise RequestError("Give the rules as a dictionary or a list; json.load reads them from a file.")
        text = json.dumps(rules if isinstance(rules, Mapping) else {"rules": rules}, default=_json_value)
        return dict(json.loads(self._call_once_connected(self._rule_service.SetRules, rules_pb2.SetRulesRequest(rules_json=text)).rules_json))

    def arm(self) -> ClosedLoop:
        """Lets the rules fire. The service must have a control token. They stay armed when this connection closes."""
        return plain(ClosedLoop, self._call_once_connected(self._rule_service.Arm, rules_pb2.ArmRequest()).closed_loop)

    def disarm(self) -> ClosedLoop:
        """Stops the rules from firing, and drives every output low."""
        return plain(ClosedLoop, self._call(self._rule_service.Disarm, rules_pb2.DisarmRequest()).closed_loop)

    def decisions(self) -> Stream[Decision]:
        """Each decision of the rules: its `sample`, `rule` and `outcome`, which is "fired", "sham" or the reason for a refusal."""
        request = rules_pb2.StreamDecisionsRequest()
        return self._stream(self._rule_service.StreamDecisions, request, lambda sent: plain(Decision, sent.decision), "decisions")

    def push(
        self, *, channels: Whole, sample_rate_hz: float, dtype: DTypeLike, uv_per_step: float, when_full: Literal["wait", "drop"] = "wait"
    ) -> Pusher:
        """Becomes the source of `neurostream serve --source push://`.

        dtype: "int16" or "float32".
        uv_per_step: Microvolts for a value of 1: an integer's step, 1 for microvolts, or 1e6 for volts.
        when_full: What `send` does once 10 s of signal wait for the service. With "drop" it never waits, and what does
            not fit becomes a gap.
        """
        self._require_open()
        pusher = Pusher(self, push_format(channels, sample_rate_hz, dtype, uv_per_step), when_full)
        self._pushers.add(pusher)
        return pusher

    @property
    def grpc_channel(self) -> grpc.Channel:
        """For the stubs of neurostream.v1. Give each call `metadata=rig.grpc_metadata`."""
        return self._connection.channel

    @property
    def grpc_metadata(self) -> tuple[tuple[str, str], ...]:
        """Carries the token."""
        return self._connection.metadata

    def close(self) -> None:
        """Delivers any frames that still wait, and ends every stream. The service goes on, and so does its recording."""
        try:
            for pusher in list(self._pushers):
                pusher.close()
        finally:
            self._closed = True
            for stream in list(self._streams):
                stream.close()
            self._connection.channel.close()

    def __enter__(self) -> Rig:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Rig at {self._connection.address}>"

    def _reach(self, wait_s: float) -> None:
        connection = self._connection
        deadline = time.monotonic() + wait_s
        while True:
            try:
                self._service.GetStatus(api.GetStatusRequest(), metadata=connection.metadata, timeout=connection.timeout_s)
                return
            except grpc.RpcError as failure:
                if failure.code() not in _UNREACHED:
                    raise connection.explain(failure) from None
                if time.monotonic() >= deadline:
                    raise connection.why_unreachable() from None
            time.sleep(WAIT_SLICE_S)

    def _channels(self, channels: Channels | None) -> list[int]:
        return channel_list(channels, lambda: [channel.name for channel in self.describe().channels])

    def _expected_waveform_frames(self) -> int:
        """Only shapes the empty batches that come before the first spike."""
        frames_per_ms = self.status().sample_rate_hz / 1000
        detection = self.profile()["detection"] if frames_per_ms else {}
        return sum(round(detection.get(key, 0) * frames_per_ms) for key in ("waveformBeforeMs", "waveformAfterMs"))

    def _require_open(self) -> None:
        if self._closed:
            raise StateError("This connection is closed; use the rig inside its `with` block, or connect again.")

    def _call(self, method: Any, request: object, patient: bool = False) -> Any:
        self._require_open()
        try:
            return method(request, metadata=self._connection.metadata, timeout=None if patient else self._connection.timeout_s)
        except grpc.RpcError as failure:
            raise self._connection.explain(failure) from None

    def _call_once_connected(self, method: Any, request: object) -> Any:
        """A script that starts with the service can be quicker than the source. A refused request changed nothing, so it is repeated."""
        deadline = time.monotonic() + self._connection.timeout_s
        try:
            return self._call(method, request)
        except StateError:
            while self.status().state == "connecting" and time.monotonic() < deadline:
                time.sleep(WAIT_SLICE_S)
        return self._call(method, request)

    def _begin(self, method: Any, request: object) -> Any:
        self._require_open()
        return method(request, metadata=self._connection.metadata)

    def _stream(self, method: Any, request: object, convert: Callable[[Any], T], items: str) -> Stream[T]:
        stream = Stream(self._connection, self._begin(method, request), convert, items)
        self._streams.add(stream)
        return stream

    def _mark(self, marker: types_pb2.Marker, sample: Whole | None, attach_to: str | None) -> int | None:
        request = api.MarkRequest(kind=marker.kind, name=marker.name, attributes=dict(marker.attributes))
        if sample is not None:
            request.sample = whole(sample, "sample")
        if attach_to is not None:
            request.attach_to = choice(api.AttachTo.DESCRIPTOR, attach_to, "attach_to")
        # A marker for "now" cannot wait for the source: it would no longer be the moment that was meant.
        if sample is None:
            response = self._call(self._service.Mark, request)
        else:
            response = self._call_once_connected(self._service.Mark, request)
        return response.sample if response.HasField("sample") else None


def _json_value(value: object) -> object:
    if isinstance(value, (np.generic, np.ndarray)):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (range, set)):
        return sorted(value)
    raise RequestError(f"Settings cannot hold {value!r}; use numbers, text, lists and dictionaries.")

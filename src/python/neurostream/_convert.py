"""Between the service's messages and what a user holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message
from numpy.typing import NDArray

from . import messages
from ._arguments import Attribute, attribute_text
from ._errors import RequestError
from .v1 import service_pb2 as api
from .v1 import types_pb2

T = TypeVar("T")

_MAX_ATTRIBUTES = 128
_MAX_CHARACTERS = 8192
_ARRAY_TYPES = {
    FieldDescriptor.CPPTYPE_FLOAT: np.float64, FieldDescriptor.CPPTYPE_DOUBLE: np.float64,
    FieldDescriptor.CPPTYPE_INT32: np.int64, FieldDescriptor.CPPTYPE_INT64: np.int64,
    FieldDescriptor.CPPTYPE_UINT32: np.int64, FieldDescriptor.CPPTYPE_UINT64: np.int64,
}


@dataclass(frozen=True, eq=False)
class RateBin:
    """One bin of time. `rate_hz`, `spikes` and `usable_s` have an entry for each channel, in the order asked for."""

    start_sample: int
    end_sample: int
    rate_hz: NDArray[np.float64]
    """Spikes over usable time; NaN where there was none."""
    spikes: NDArray[np.int64]
    usable_s: NDArray[np.float64]
    """How long the channel could detect spikes."""
    missed: int
    """Bins dropped just before this one."""
    units: NDArray[np.int64]
    """The numbers of the units that were in use, on the channels asked for."""
    unit_rates: messages.Rates
    """`rate_hz`, `spikes` and `usable_s`, with an entry for each of `units`."""


@dataclass(frozen=True, eq=False)
class SignalBlock:
    """Consecutive frames. A jump in first_sample that missed_frames does not explain is a gap in the source."""

    first_sample: int
    sample_step: int
    """1, but for the LFP."""
    microvolts: NDArray[np.float32]
    """Frames by channels."""
    missed_frames: int
    """Frames of the source dropped just before these."""

    @property
    def samples(self) -> NDArray[np.int64]:
        """The sample number of each frame."""
        return self.first_sample + self.sample_step * np.arange(len(self.microvolts), dtype=np.int64)


def words(enum: EnumDescriptor) -> dict[int, str]:
    """VERDICT_SPIKE is "spike", as in the files."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix).lower() for value in enum.values}


def choice(enum: EnumDescriptor, word: str, name: str) -> Any:
    """The number that stands for a word."""
    numbers = {text: number for number, text in words(enum).items() if number != 0}
    if word not in numbers:
        raise RequestError(f"{name} is {word!r}; use one of {', '.join(map(repr, numbers))}.")
    return numbers[word]


def plain(kind: type[T], message: Message) -> T:
    """Fills a class of messages.py, by the rules with which generate.py wrote it."""
    values = {field.name: _field(message, field) for field in message.DESCRIPTOR.fields}
    for oneof in message.DESCRIPTOR.oneofs:
        if not oneof.name.startswith("_"):
            values[oneof.name] = message.WhichOneof(oneof.name)
    return kind(**values)


def _field(message: Message, field: FieldDescriptor) -> object:
    # The value's own type tells whether the field repeats, since runtimes differ in how a descriptor says so.
    value = getattr(message, field.name)
    if (isinstance(value, Message) or field.containing_oneof is not None) and not message.HasField(field.name):
        return None
    if isinstance(value, (Message, str, bytes, int, float)):
        return _single(value, field)
    if isinstance(value, Mapping):
        return {key: _single(value[key], field.message_type.fields_by_name["value"]) for key in sorted(value)}
    if field.cpp_type in _ARRAY_TYPES:
        return np.fromiter(value, _ARRAY_TYPES[field.cpp_type], len(value))
    return [_single(item, field) for item in value]


def _single(value: Any, field: FieldDescriptor) -> object:
    if isinstance(value, Message):
        return plain(messages._CLASSES[value.DESCRIPTOR.name], value)
    if field.enum_type is not None:
        return words(field.enum_type).get(value, f"unknown_{value}")
    return value


_VERDICTS = words(types_pb2.Verdict.DESCRIPTOR)


class SpikeArrays:
    """Makes a stream's batches. An empty one has the waveform length of the others, so that they can all be concatenated."""

    def __init__(self, verdicts: bool, waveform_frames: int | None) -> None:
        self._verdicts = verdicts
        self._waveform_frames = waveform_frames

    def __call__(self, response: api.StreamSpikesResponse) -> NDArray[np.void]:
        spikes = list(response.spikes)
        fields: list[Any] = [("sample", np.int64), ("channel", np.int32), ("amplitude_uv", np.float32), ("unit", np.int32)]
        if self._verdicts:
            fields.append(("verdict", "U16"))
        if self._waveform_frames is not None:
            self._waveform_frames = max((len(spike.waveform_uv) for spike in spikes), default=self._waveform_frames)
            fields += [("trough_index", np.int32), ("waveform_uv", np.float32, (self._waveform_frames,))]

        batch = np.empty(len(spikes), fields)
        batch["sample"] = [spike.sample for spike in spikes]
        batch["channel"] = [spike.channel for spike in spikes]
        batch["amplitude_uv"] = [spike.amplitude_uv for spike in spikes]
        batch["unit"] = [spike.unit for spike in spikes]  # 0 where it is absent.
        if self._verdicts:
            batch["verdict"] = [_VERDICTS.get(spike.verdict, f"unknown_{spike.verdict}") for spike in spikes]
        if self._waveform_frames is not None:
            batch["trough_index"] = [spike.trough_index for spike in spikes]
            batch["waveform_uv"] = np.nan  # A new profile can change the length within a batch.
            for row, spike in zip(batch["waveform_uv"], spikes):
                row[:len(spike.waveform_uv)] = list(spike.waveform_uv)
        return batch


def rate_bin(response: api.StreamRatesResponse) -> RateBin:
    rates = plain(messages.Rates, response.rates)
    units = np.array(response.units, np.int64)
    unit_rates = plain(messages.Rates, response.unit_rates)
    return RateBin(response.start_sample, response.end_sample, rates.rate_hz, rates.spikes, rates.usable_s, response.missed, units, unit_rates)


def signal_block(response: api.StreamSignalResponse) -> SignalBlock:
    # The copy makes it writable.
    microvolts = np.frombuffer(response.microvolts, "<f4").reshape(response.frames, response.channels).astype(np.float32)
    return SignalBlock(response.first_sample, response.sample_step, microvolts, response.missed_frames)


def marker(kind: str, name: str, attributes: Mapping[str, Attribute] | None, more: Mapping[str, Attribute]) -> types_pb2.Marker:
    """Checks the service's limits here, since a marker that broke one would end a call of pushed frames."""
    if not isinstance(name, str):
        raise RequestError(f"The name is {name!r}; it must be text.")
    if attributes is not None and not hasattr(attributes, "items"):
        raise RequestError(f"The attributes are {attributes!r}; give a dictionary, or keywords such as level=60.")
    given = {**dict(attributes.items() if attributes is not None else ()), **more}
    if not all(isinstance(key, str) and key.strip() for key in given):
        raise RequestError('Each attribute needs a name in text, such as "level".')
    texts = {key: attribute_text(key, value) for key, value in given.items() if value is not None}
    characters = len("".join([name or kind, *texts, *texts.values()]).encode("utf-16-le")) // 2
    if len(texts) > _MAX_ATTRIBUTES or characters > _MAX_CHARACTERS:
        raise RequestError(f"A marker is limited to {_MAX_ATTRIBUTES} attributes and {_MAX_CHARACTERS} characters in all; shorten it.")
    return types_pb2.Marker(kind=choice(types_pb2.MarkerKind.DESCRIPTOR, kind, "kind"), name=name, attributes=texts)

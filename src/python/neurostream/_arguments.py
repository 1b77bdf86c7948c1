"""Takes arguments as experiments have them: Python's numbers, NumPy's, and the doubles that MATLAB passes for everything."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, SupportsFloat, Union

import numpy as np

from ._errors import RequestError

Whole = Union[int, "np.integer[Any]"]
Channels = Union[Whole, str, Iterable[Union[Whole, str]]]
UnitNumbers = Union[Whole, Iterable[Whole]]
Attribute = Union[str, SupportsFloat, None]


def whole(value: object, name: str, bits: int = 63) -> int:
    """A count, a channel or a sample."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 <= float(value) < 2 ** bits:
        if value == math.floor(value):
            return int(math.floor(value))
    raise RequestError(f"{name} is {value!r}; it must be a whole number from 0 up to 2^{bits}.")


def channel_list(channels: Channels | None, read_names: Callable[[], list[str]]) -> list[int]:
    """One channel or several, by number or name. None stands for all, and gives the empty list that the service takes to mean so."""
    if channels is None:
        return []
    given: list[object] = list(channels) if isinstance(channels, Iterable) and not isinstance(channels, str) else [channels]
    if not given:
        raise RequestError("The list of channels is empty; name at least one.")
    names = read_names() if any(isinstance(channel, str) for channel in given) else []
    return [_named(channel, names) if isinstance(channel, str) else whole(channel, "A channel", bits=31) for channel in given]


def unit_list(units: UnitNumbers) -> list[int]:
    """One unit's number, or several."""
    given: list[object] = list(units) if isinstance(units, Iterable) else [units]
    if not given:
        raise RequestError("The list of units is empty; name at least one.")
    return [whole(unit, "A unit", bits=31) for unit in given]


def _named(name: str, names: list[str]) -> int:
    if name not in names:
        raise RequestError(f"No channel is called {name!r}; the names run from {names[0]!r} to {names[-1]!r}.")
    if names.count(name) > 1:
        raise RequestError(f"Several channels are called {name!r}; give the number of the one that you mean.")
    return names.index(name)


def attribute_text(name: str, value: object) -> str:
    """Writes a number so that it reads back the same, and so that 60 and 60.0 are one condition."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if not isinstance(value, (numbers.Real, Decimal)):
        raise RequestError(f"The attribute {name!r} is a {type(value).__name__}; give text or a single number.")

    # By way of its text, a float32 of 0.1 stays 0.1.
    number = float(str(value)) if isinstance(value, np.floating) else float(value)
    text = repr(number + 0.0).removesuffix(".0")
    return {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}.get(text, text)

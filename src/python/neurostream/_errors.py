"""What can go wrong. Each message gives the cause and, where there is one, the remedy."""

from __future__ import annotations

import inspect
import warnings


class NeuroStreamError(Exception):
    """The base of every error below."""


class UnavailableError(NeuroStreamError, ConnectionError):
    """The service cannot be reached, has gone, or did not answer in time."""


class AccessError(NeuroStreamError, PermissionError):
    """The token is missing, wrong, unsafe to send, or good only for reading."""


class RequestError(NeuroStreamError, ValueError):
    """An argument is wrong, and nothing has changed."""


class StateError(NeuroStreamError):
    """The request does not fit what the service is doing, or its source has failed."""


class FileFormatError(NeuroStreamError, ValueError):
    """A folder is not what it was opened as, or a file in it is damaged."""


class DataWarning(UserWarning):
    """Some data is missing: a stream was read too slowly, pushed frames were lost, or a recording is not whole."""


def warn(message: str) -> None:
    """Gives a DataWarning that points at the user's own line."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("neurostream", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, DataWarning, stacklevel=level)

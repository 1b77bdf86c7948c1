"""Spikes, rates and signal from a NeuroStream service, and its recordings, as NumPy arrays.

    with neurostream.connect("127.0.0.1:50051") as rig:
        rig.mark_trial(level=60, type="go")
        for batch in rig.spikes():
            print(batch["sample"], batch["channel"], batch["amplitude_uv"])

`open_session` opens a recording, and `open_results` what `neurostream process` wrote.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import AccessError, DataWarning, FileFormatError, NeuroStreamError, RequestError, StateError, UnavailableError

__version__ = "1.0.0"

__all__ = [
    "AccessError", "DataWarning", "FileFormatError", "NeuroStreamError", "Pusher", "RateBin", "RequestError", "Results", "Rig",
    "Session", "SignalBlock", "Sorting", "SpikeStream", "StateError", "Stream", "UnavailableError", "connect", "messages", "open_results",
    "open_session",
]

if TYPE_CHECKING:
    from . import messages
    from ._convert import RateBin, SignalBlock
    from ._push import Pusher
    from ._results import Results, open_results
    from ._rig import Rig, connect
    from ._session import Session, open_session
    from ._sorting import Sorting
    from ._stream import SpikeStream, Stream
else:
    # Loaded on first use, so that neurostream.v1 needs no NumPy, and files open without gRPC.
    _MODULES = {
        "RateBin": "_convert", "SignalBlock": "_convert", "Pusher": "_push", "Results": "_results", "open_results": "_results",
        "Rig": "_rig", "connect": "_rig", "Session": "_session", "open_session": "_session", "SpikeStream": "_stream", "Stream": "_stream",
        "Sorting": "_sorting",
    }

    def __getattr__(name: str) -> object:
        if name == "messages":
            return importlib.import_module(".messages", __name__)
        if name in _MODULES:
            return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

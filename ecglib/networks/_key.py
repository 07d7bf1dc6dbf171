"""A checksum over all that decides what a network learns, and over nothing else.

It covers the model's settings, the very samples and labels that it is given, and its code. So it
is the same after a change to a loader that gives the same samples.
"""

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ecglib._fingerprint import Fingerprint
from ecglib.papers.sallem.recordings import Recordings

# These prepare a user's plain arrays for a network that is already trained, save progress, or
# fetch samples whose values are in the key anyway.
_NO_EFFECT = ("_arrays", "Checkpoint", "Recordings")
# Today's checksum of each network's code, and the one that a release gave it. The code was
# rewritten, and its rehearsal and its pinned answers show that it still does the same. So the
# networks of that release, a reader's too, need no new training. Any further edit ends that.
AS_RELEASED = {
    "04188a848abccb52": "63667aff5c2c47aa",  # RRNetwork
    "cc33f4ff45551187": "76040e2e4e847781",  # ImageNetwork
    "575ded5874de1c45": "8fd3e13fd4b792bc",  # RhythmNetwork
    "a8a8ce200fb6944b": "be580e171cc87041",  # VggEcg
    "9e2b42049171eb31": "9fb01160308f4275",  # CropNetwork
}


def key_of(model: Any, arguments: tuple[Any, ...]) -> dict[str, str]:
    """The checksums of the ``inputs`` and the ``code`` of ``model.fit(*arguments)``."""
    settings = model.get_params()
    functions = {name: value for name, value in settings.items() if callable(value)}
    values = sorted((name, value) for name, value in settings.items() if name not in functions)
    inputs = hashlib.sha256()
    for part in _content((values, arguments)):
        inputs.update(len(part).to_bytes(8) + part)
    code = str(Fingerprint([type(model), *map(type, arguments)], _NO_EFFECT))
    # A function among the settings is the reader's own, and stays apart from the library's code.
    own = [str(Fingerprint(functions.values()))] if functions else []
    return {
        "inputs": inputs.hexdigest()[:16],
        "code": "-".join([AS_RELEASED.get(code, code), *own]),
    }


def _content(value: Any) -> Iterator[bytes]:
    if isinstance(value, Recordings):
        yield from _content((float(value.fs), value.samples))
        for start in range(0, len(value), 256):  # all of them may not fit in memory
            yield from _content(value.signals(slice(start, start + 256)))
    elif dataclasses.is_dataclass(value):
        yield from _content(list(vars(value).values()))
    elif isinstance(value, list | tuple):
        yield f"{len(value)} parts".encode()
        for part in value:
            yield from _content(part)
    elif isinstance(value, np.ndarray):
        yield f"{value.shape}".encode()
        if value.dtype.kind in "UO":
            yield "\0".join(map(str, value.ravel())).encode()
        else:
            yield (value + 0.0).astype("<f4").tobytes()
    elif hasattr(value, "to_numpy"):  # a table's text would leave out most of its rows
        yield from _content(value.to_numpy())
    else:
        yield repr(value).encode()

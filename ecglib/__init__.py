"""The library behind ecgbook.

Imports point one way: ``data`` -> ``signal`` -> ``models`` -> ``evaluation`` -> ``plots``.
``runner`` builds the book and ``report`` analyses a user's file. None of the others imports them.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecglib.errors import EcgError

if TYPE_CHECKING:
    from ecglib.data.files.read import read_recording
    from ecglib.evaluation.audit import leakage_audit
    from ecglib.evaluation.challenge import challenge_score
    from ecglib.signal.stockwell import beat_images

# Keras would otherwise look for TensorFlow. A backend that the user chose is left alone.
os.environ.setdefault("KERAS_BACKEND", "jax")

__all__ = ["EcgError", "beat_images", "challenge_score", "leakage_audit", "read_recording"]

_LOADED_ON_USE = {
    "beat_images": "ecglib.signal.stockwell",
    "challenge_score": "ecglib.evaluation.challenge",
    "leakage_audit": "ecglib.evaluation.audit",
    "read_recording": "ecglib.data.files.read",
}


def __getattr__(name: str) -> Any:
    """Import a public function on first use, so that ``import ecglib`` is instant."""
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'ecglib' has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)

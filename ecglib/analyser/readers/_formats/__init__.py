"""A reader for each format but EDF and WFDB, with ``recognises(request)`` and ``read(request)``."""

import importlib
from collections.abc import Sequence
from typing import Any

from ecglib.analyser.readers._request import Request

# In the order in which they are asked. The general table comes last, since it takes any text.
TABLES = ("opensignals", "labelled", "polar_hrm", "polar_ppi", "strap_log", "table")
BINARY = ("matlab", "numpy", "xlsx", "fit", "dicom", "acq")
ALL = (*BINARY, "refused", "list_in_a_cell", *TABLES)


def first_to_recognise(names: Sequence[str], request: Request) -> Any:
    """The module that reads this file, or None."""
    readers = (importlib.import_module(f"{__name__}.{name}") for name in names)
    return next((reader for reader in readers if reader.recognises(request)), None)

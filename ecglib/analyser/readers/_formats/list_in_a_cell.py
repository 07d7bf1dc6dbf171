"""A watch's table with a row for each recording, which has all its samples in one cell."""

import re

import numpy as np

from ecglib.analyser.readers._arrays import read_arrays
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers.recording import Recording
from ecglib.analyser.readers.table import LONGEST_ROW, _cells
from ecglib.errors import RecordingError

_LIST = re.compile(r'([,;\t])"\[?(?:-?[\d.]+[,; ] ?){200}')


def recognises(request: Request) -> bool:
    return len(request.lines) > 1 and bool(_LIST.search(request.lines[1]))


def read(request: Request) -> Recording:
    request.check_unpacked(request.path.stat().st_size, LONGEST_ROW)
    heading, row, *others = request.path.read_text(request.encoding, "replace").splitlines()
    if count := sum(bool(_LIST.search(line)) for line in others):
        raise RecordingError(
            f"{request.name} holds several recordings ({count + 1:,}); keep the row of just one."
        )
    separator, arrays = _LIST.findall(row)[0], {}
    for name, cell in zip(_cells(heading, separator), _cells(row, separator), strict=False):
        if re.fullmatch(r"\[?[-\d.,; ]+\]?", cell):
            with request.blaming("a list of numbers"):
                arrays[name] = np.array(re.findall(r"-?\d+(?:\.\d+)?", cell), float)
    return read_arrays({name: a for name, a in arrays.items() if not 1 < len(a) < 200}, request)

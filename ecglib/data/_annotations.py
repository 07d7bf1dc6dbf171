"""The marks in an annotation file of the book's databases, read as whole arrays.

``wfdb.rdann`` takes most of a second for a day of beats, and a chapter reads a hundred days. It
still reads a user's own file, which may define symbols of its own.
"""

import numpy as np
from wfdb.io.annotation import ann_labels

# Each 16-bit word holds a code in its top 6 bits. In a mark, the other 10 count the samples since
# the mark before. The codes from _SKIP up are no marks, and two of them have data in further words.
_SKIP, _NOTE = 59, 63
_KNOWN = {label.label_store: label.symbol for label in ann_labels}
_SYMBOLS = np.array([_KNOWN.get(code, " ") for code in range(64)])


def read_marks(content: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each mark's sample, its symbol, and its note, which is mostly empty."""
    if len(content) % 2:
        raise ValueError("it ends in the middle of a word")
    words = np.frombuffer(content, "<u2")[:-1].astype(np.int64)  # the last only ends the file
    codes = words >> 10
    steps = np.where(codes < _SKIP, words & 1023, 0)
    is_mark, notes = (codes > 0) & (codes < _SKIP), {}
    end = 0
    for at in np.flatnonzero((codes == _SKIP) | (codes == _NOTE)).tolist():
        if at < end:  # data that only looks like a code
            continue
        size = 4 if codes[at] == _SKIP else content[2 * at]
        data, end = content[2 * at + 2 : 2 * at + 2 + size], at + 1 + (size + 1) // 2
        if end > len(words):
            raise ValueError("it ends in the middle of a mark")
        steps[at:end], is_mark[at:end] = 0, False
        if codes[at] == _SKIP:  # a longer step, with its high half first
            steps[at] = int.from_bytes(data[2:] + data[:2], "little", signed=True)
        else:
            notes[at] = data.decode("latin-1")
    places = np.flatnonzero(is_mark)
    return steps.cumsum()[places], _SYMBOLS[codes[places]], _beside_marks(notes, places)


def _beside_marks(notes: dict[int, str], places: np.ndarray) -> np.ndarray:
    """A note belongs to the last mark before it."""
    texts = np.full(len(places) + 1, "", dtype=object)
    texts[np.searchsorted(places, list(notes))] = list(notes.values())
    return texts[1:]

"""Timing our networks on the backend torch, which needs a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import keras
import numpy as np

from ecglib.errors import EcgError
from ecglib.runner.bench.timing import agreement, seconds
from ecglib.runner.bench.training import NETWORKS, _random_rows

# On Linux, a layer's memory would otherwise go back to the system at every step.
_SETTINGS = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "4000000000"}
_SETTINGS |= {"KERAS_BACKEND": "torch", "OMP_NUM_THREADS": "1"}
_TOLERANCES = {"float32": 1e-4, "mixed_bfloat16": 0.05}


def on_torch(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """For each network's row, one more for each precision, beside the same time of the peer."""
    if not find_spec("torch"):
        return
    for row, (chapter, network) in zip(rows, NETWORKS.items(), strict=True):
        model = network.build()
        untrained = model.predict_on_batch(_random_rows(model, 2)[0])
        with tempfile.TemporaryDirectory() as scratch:
            np.savez(weights := Path(scratch, "weights.npz"), *model.get_weights())
            command = [sys.executable, "-m", __name__, chapter, str(weights)]
            done = subprocess.run(command, env=os.environ | _SETTINGS, capture_output=True)
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise EcgError(f"The backend torch could not train {chapter}: {cause}")
        for precision, (ours_s, said) in json.loads(done.stdout.splitlines()[-1]).items():
            work = f"{row['work']}, on torch in {precision}"
            note = agreement(said, untrained, _TOLERANCES[precision])
            yield row | {"ours_s": ours_s, "work": work, "note": note}


def _timed(chapter: str, weights: str, precision: str) -> tuple[float, list[Any]]:
    keras.config.set_dtype_policy(precision)
    network = NETWORKS[chapter]
    model = network.build()
    with np.load(weights) as arrays:
        model.set_weights(list(arrays.values()))
    untrained = model.predict_on_batch(_random_rows(model, 2)[0]).tolist()
    model.compile("adam", network.loss)
    x, y = _random_rows(model, network.samples)
    turns = [seconds(lambda: model.fit(x, y, network.batch, verbose=0)) for _ in range(3)]
    return min(turns), untrained


if __name__ == "__main__":
    import torch

    has_bfloat16 = torch.ops.mkldnn._is_mkldnn_bf16_supported()  # or it is imitated, very slowly
    precisions = list(_TOLERANCES) if has_bfloat16 else ["float32"]
    print(json.dumps({each: _timed(sys.argv[1], sys.argv[2], each) for each in precisions}))

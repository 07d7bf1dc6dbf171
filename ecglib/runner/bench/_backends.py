"""Timing our networks on each backend, with settings that need a process of their own."""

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
from ecglib.runner.bench.training import NETWORKS, _random_rows, _with_stock_layers

# On Linux, a layer's memory would otherwise go back to the system at every step.
_SETTINGS = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "4000000000"}
_SETTINGS |= {"OMP_NUM_THREADS": "1", "PJRT_NPROC": "1"}  # one thread for torch, and for JAX
_TOLERANCES = {"float32": 1e-4, "mixed_bfloat16": 0.05}


def on_each_backend(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """For each network's row, one more for each backend and precision.

    The peer is timed again with the same settings, and keeps the better of its two times.
    """
    backends = ["jax", "torch"] if find_spec("torch") else ["jax"]
    for row, (chapter, network) in zip(rows, NETWORKS.items(), strict=True):
        weights = network.build().get_weights()
        peer_s, expected = _in_own_process("jax", "stock", chapter, weights)["float32"]
        for backend in backends:
            timed = _in_own_process(backend, "ours", chapter, weights)
            for precision, (ours_s, said) in timed.items():
                times = {"ours_s": ours_s, "peer_s": min(peer_s, row["peer_s"])}
                work = f"{row['work']}, tuned, on {backend} in {precision}"
                note = agreement(said, expected, _TOLERANCES[precision])
                yield row | times | {"work": work, "note": note}


def _in_own_process(
    backend: str, layers: str, chapter: str, weights: list[np.ndarray]
) -> dict[str, Any]:
    """For each precision, the seconds of training and the untrained network's answers."""
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(path := Path(scratch, "weights.npz"), *weights)
        command = [sys.executable, "-m", __name__, layers, chapter, str(path)]
        variables = os.environ | _SETTINGS | {"KERAS_BACKEND": backend}
        done = subprocess.run(command, env=variables, capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise EcgError(f"The backend {backend} could not train {chapter}: {cause}")
    return json.loads(done.stdout.splitlines()[-1])


def _timed(layers: str, chapter: str, weights: str, precision: str) -> tuple[float, list[Any]]:
    keras.config.set_dtype_policy(precision)
    network = NETWORKS[chapter]
    model = network.build()
    if layers == "stock":
        model = _with_stock_layers(model)
    with np.load(weights) as arrays:
        model.set_weights(list(arrays.values()))
    untrained = model.predict_on_batch(_random_rows(model, 2)[0]).tolist()
    model.compile("adam", network.loss)
    x, y = _random_rows(model, network.samples)
    turns = [seconds(lambda: model.fit(x, y, network.batch, verbose=0)) for _ in range(4)]
    return min(turns), untrained


def _precisions() -> list[str]:
    if keras.backend.backend() != "torch":
        return ["float32"]
    import torch

    has_bfloat16 = torch.ops.mkldnn._is_mkldnn_bf16_supported()  # or it is imitated, very slowly
    return list(_TOLERANCES) if has_bfloat16 else ["float32"]


if __name__ == "__main__":
    layers, chapter, weights = sys.argv[1:]
    print(json.dumps({each: _timed(layers, chapter, weights, each) for each in _precisions()}))

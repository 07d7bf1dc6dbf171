"""Saving a network's training after each epoch, so that a stopped run loses one epoch at most."""

import json
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ecglib.storage import read_arrays, replacing


@dataclass
class Progress:
    """How far a training has come."""

    history: list[dict[str, float]] = field(default_factory=list)  # the scores of each epoch
    best_weights: list[np.ndarray] = field(default_factory=list)


@dataclass
class Saving:
    """Where the trainings of one job are saved, and what they had cost before it was stopped."""

    folder: Path
    numbers: Iterator[int] = field(default_factory=count)  # a job may train several networks
    resumed_seconds: float = 0.0


_saving: ContextVar[Saving | None] = ContextVar("saving", default=None)


@contextmanager
def saved_in(folder: Path) -> Iterator[Saving]:
    """Within the block, training is saved in this folder, which goes once the block succeeds.

    The folder's name must change with whatever could change the training.
    """
    token = _saving.set(saving := Saving(folder))
    try:
        yield saving
        shutil.rmtree(folder, ignore_errors=True)
    finally:
        _saving.reset(token)


class Checkpoint:
    """One training's weights, optimiser, dice and progress. Outside ``saved_in``, it is idle."""

    def __init__(self, network: Any, rng: np.random.Generator) -> None:
        self.network, self.rng, self.saving = network, rng, _saving.get()
        self.path = self.saving and self.saving.folder / f"{next(self.saving.numbers)}.npz"
        self.began = time.perf_counter()

    def restore(self) -> Progress:
        """Go back to the end of the last saved epoch, if there is one."""
        if not (self.saving and self.path and (saved := read_arrays(self.path))):
            return Progress()
        if not self.network.optimizer.built:
            self.network.optimizer.build(self.network.trainable_variables)
        for number, variable in enumerate(self._variables()):
            variable.assign(saved[f"state {number}"])
        about = json.loads(str(saved["about"]))
        self.rng.bit_generator.state = about["dice"]
        self.began -= about["seconds"]
        self.saving.resumed_seconds += about["seconds"]
        return Progress(about["history"], [saved[f"best {n}"] for n in range(about["best"])])

    def save(self, progress: Progress) -> None:
        """Record the end of an epoch."""
        if not self.path:
            return
        about = {"history": progress.history, "best": len(progress.best_weights)}
        about |= {"dice": self.rng.bit_generator.state, "seconds": time.perf_counter() - self.began}
        arrays = {f"state {number}": v.numpy() for number, v in enumerate(self._variables())}
        arrays |= {f"best {number}": part for number, part in enumerate(progress.best_weights)}
        with replacing(self.path) as scratch:
            np.savez(scratch, about=json.dumps(about), **arrays)  # weights hardly compress

    def _variables(self) -> list[Any]:
        # A network's variables include the seeds of its dropout.
        return [*self.network.variables, *self.network.optimizer.variables]

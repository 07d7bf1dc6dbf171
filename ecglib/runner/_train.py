"""``ecgbook train``."""

import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import keras

from ecglib.data.source import Source
from ecglib.errors import EcgError
from ecglib.models._checkpoints import saved_in
from ecglib.networks._files import read_network, write_network
from ecglib.networks._key import key_of
from ecglib.networks._recipes import RECIPES
from ecglib.runner import provenance
from ecglib.storage import bundled_book, cache_root


def train(names: Sequence[str], folder: Path, precision: str, force: bool) -> None:
    """Train the named networks, or all, into a folder. One that is there and up to date is kept."""
    if unknown := [name for name in names if name not in RECIPES]:
        raise EcgError(f"There is no network {unknown[0]!r}; choose from {', '.join(RECIPES)}.")
    folder.mkdir(parents=True, exist_ok=True)  # so that a wrong folder shows before hours are spent
    before = keras.config.dtype_policy()
    keras.config.set_dtype_policy(precision)
    try:
        for name in names or RECIPES:
            _train_one(name, folder / f"{name}.npz", precision, force)
    finally:
        keras.config.set_dtype_policy(before)


def is_current(name: str, path: Path) -> bool:
    """Whether a file holds the network that today's code would train from today's inputs."""
    return _has_key(path, key_of(*RECIPES[name](Source())))


def _has_key(path: Path, key: dict[str, str]) -> bool:
    try:
        return read_network(path)[0].get("key") == key
    except EcgError:  # a missing or damaged file is made again
        return False


def _train_one(name: str, path: Path, precision: str, force: bool) -> None:
    model, arguments = RECIPES[name](Source())
    key, backend = key_of(model, arguments), keras.backend.backend()
    if not force and _has_key(path, key):
        print(f"Keeping {path}: its inputs and code are unchanged.", flush=True)
        return
    print(f"Training {name} ({backend}, {precision})", flush=True)
    made_with, start = provenance.environment(bundled_book()), time.perf_counter()
    made_with["versions"][backend] = version(backend)
    with saved_in(
        cache_root() / "epochs" / "-".join([*key.values(), backend, precision])
    ) as saving:
        model.fit(*arguments)
        seconds = round(time.perf_counter() - start + saving.resumed_seconds)
        made_with |= {"precision": precision, "seconds": seconds}
        write_network(path, model, {"name": name, "key": key, "provenance": made_with})
    print(f"Wrote {path}", flush=True)

"""Handing work to this machine's other cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

_MOST_THREADS = 2  # each holds a block's arrays, and Python's own share of the work takes turns


def delayed(work: Callable[..., Any]) -> Callable[..., Any]:
    """As ``joblib.delayed``, but the work sees our ``ECGLIB_`` variables as they are now.

    joblib keeps its workers between calls, and they keep the environment that they started in.
    They would go on using a cache or a mirror that has since been changed.
    """
    import joblib  # a report uses only threads, and has no time to spare

    return joblib.delayed(partial(_with_settings, _settings(), work))


def in_threads(work: Callable[[Any], Any], parts: Sequence[Any]) -> list[Any]:
    """The work on each part, in order. NumPy lets other threads run while it computes."""
    if len(parts) < 3:
        return [work(part) for part in parts]
    from threadpoolctl import threadpool_limits

    # The library behind NumPy's products has threads of its own, which would crowd ours out.
    with threadpool_limits(1), ThreadPoolExecutor(_MOST_THREADS) as pool:
        return list(pool.map(work, parts))


def _settings() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith("ECGLIB_")}


def _with_settings(settings: dict[str, str], work: Callable[..., Any], *arguments: Any) -> Any:
    for name in _settings().keys() - settings.keys():
        del os.environ[name]
    os.environ.update(settings)
    return work(*arguments)

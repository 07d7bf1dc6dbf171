"""Handing work to this machine's other cores."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import joblib


def delayed(work: Callable[..., Any]) -> Callable[..., Any]:
    """As ``joblib.delayed``, but the work sees our ``ECGLIB_`` variables as they are now.

    joblib keeps its workers between calls, and they keep the environment that they started in.
    They would go on using a cache or a mirror that has since been changed.
    """
    return joblib.delayed(partial(_with_settings, _settings(), work))


def _settings() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith("ECGLIB_")}


def _with_settings(settings: dict[str, str], work: Callable[..., Any], *arguments: Any) -> Any:
    for name in _settings().keys() - settings.keys():
        del os.environ[name]
    os.environ.update(settings)
    return work(*arguments)

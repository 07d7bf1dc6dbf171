"""Marking a task, with a hint that fits the mistake."""

import io
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr
from typing import Any

import numpy as np

TOLERANCE = 1e-3
UNANSWERED = "Not answered yet. Replace the line that says `your code here`, and run the cell."


def complaint(function: Callable[..., Any], task: Mapping[str, Any]) -> str | None:
    """What to tell the student, in Markdown, or None if the function is right."""
    arguments = [np.array(a) if isinstance(a, list) else a for a in task["arguments"]]
    call = _code(f"{function.__name__}({', '.join(map(_brief, arguments))})")
    try:
        with redirect_stderr(io.StringIO()):  # NumPy's warnings would show in red
            answer = _plain(function(*arguments))
    except Exception as error:
        return f"**Not yet.** {call} stopped with {described(error)}. {task['hint']}"
    if answer is None:
        return UNANSWERED
    if _same(answer, task["answer"]):
        return None
    hints = [m["hint"] for m in task.get("mistakes", ()) if _same(answer, m["answer"])]
    hint = hints[0] if hints else f"{_about_shape(answer, task['answer'])}{task['hint']}"
    return f"**Not yet.** {call} gave {_code(_brief(answer))}. {hint}"


def described(error: BaseException) -> str:
    """An error's last line, without the traceback above it."""
    return _code(traceback.format_exception_only(error)[-1].strip()[:200])


def _plain(answer: Any) -> Any:
    """A network becomes a description of each layer, so that it can be compared like any answer."""
    if not hasattr(answer, "layers"):
        return answer
    return [
        f"{type(layer).__name__} {'x'.join(map(str, layer.output.shape[1:]))} "
        f"{layer.get_config().get('activation', '')}".strip()
        for layer in answer.layers
    ]


def _same(answer: Any, expected: Any) -> bool:
    wanted = np.asarray(expected)
    try:
        given = np.asarray(answer)
        if given.shape != wanted.shape:
            return False
        if wanted.dtype.kind == "U":
            return bool((given == wanted).all())
        return bool(np.allclose(given, wanted, rtol=0, atol=TOLERANCE, equal_nan=True))
    except (TypeError, ValueError):
        return False


def _about_shape(answer: Any, expected: Any) -> str:
    try:
        if np.shape(answer) == (wanted := np.shape(expected)):
            return ""
    except ValueError:  # rows of unequal length
        return ""
    if len(wanted) > 1:
        return f"The answer should have the shape {wanted}. "
    return f"The answer should have {wanted[0]} entries. " if wanted else "Give a single answer. "


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic | float):
        array = np.asarray(value)
        value = (array.round(3) if array.dtype.kind in "fc" else array).tolist()
    text = repr(value)
    return text if len(text) <= 120 else f"{text[:120]}…"


def _code(text: str) -> str:
    """Markdown that shows a student's text as it is."""
    return f"`{' '.join(text.replace('`', chr(39)).split())}`"

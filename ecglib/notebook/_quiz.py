"""A quiz as plain HTML. Without a script, it also works in a notebook that has not been run."""

import hashlib
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

# Inline, since JupyterLab drops the style sheets of a notebook that it does not yet trust.
_CHOICE = "border:1px solid #999;border-radius:6px;margin:6px 0;padding:6px 10px"
_VERDICTS = {True: ("✔ Right.", "#009E73"), False: ("✘ Not this one.", "#D55E00")}


def quiz_html(questions: Sequence[Mapping[str, Any]]) -> str:
    """Each choice unfolds to its verdict and its reason."""
    parts = []
    for number, question in enumerate(questions, start=1):
        choices = [(text, reason, False) for text, reason in question["wrong"]]
        choices.append((question["right"][0], question["right"][1], True))
        choices.sort(key=lambda choice: hashlib.sha256(choice[0].encode()).digest())  # a shuffle
        parts.append(
            f'<p style="margin:18px 0 6px"><strong>{number}. {escape(question["question"])}'
            f"</strong></p>{''.join(_choice(*choice) for choice in choices)}"
        )
    return f'<div class="quiz">{"".join(parts)}</div>'


def _choice(text: str, reason: str, right: bool) -> str:
    verdict, colour = _VERDICTS[right]
    return (
        f'<details style="{_CHOICE}"><summary style="cursor:pointer">{escape(text)}</summary>'
        f'<p style="border-left:4px solid {colour};margin:6px 0 2px;padding-left:8px">'
        f"<strong>{verdict}</strong> {escape(reason)}</p></details>"
    )

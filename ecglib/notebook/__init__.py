"""All that a notebook imports for showing, asking and marking, and for recording its run."""

from ecglib.notebook._page import check_answer, explore, offer_upload, say, show_table
from ecglib.notebook._run import Run, recorded, start
from ecglib.plots.style import show, use_style

__all__ = [
    "Run",
    "check_answer",
    "explore",
    "offer_upload",
    "recorded",
    "say",
    "show",
    "show_table",
    "start",
    "use_style",
]

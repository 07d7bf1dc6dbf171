"""Each stored network's name, and the function that gives its model and what that learns from."""

from collections.abc import Callable
from typing import Any

from ecglib.data.source import Source
from ecglib.papers.belguermi import _full_size as belguermi
from ecglib.papers.sallem import _full_size as sallem

RECIPES: dict[str, Callable[[Source], tuple[Any, tuple[Any, ...]]]] = {
    "beats_stockwell.mixed": belguermi.mixed,
    "beats_stockwell.ds2": belguermi.ds2,
    "beats_stockwell.per_class": belguermi.per_class,
    "twelve_lead.paper_protocol": sallem.paper_protocol,
    "twelve_lead.folds": sallem.folds,
}

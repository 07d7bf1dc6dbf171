"""Each stored network's name, and the function that gives its model and what that learns from.

Each takes a source. Those that are rehearsed also take ``small=True``, and then give a few rows.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from ecglib.papers.belguermi import _full_size as belguermi
from ecglib.papers.botros import _full_size as botros
from ecglib.papers.clifford import _full_size as clifford
from ecglib.papers.clifford.our_answers import NETWORKS
from ecglib.papers.sallem import _full_size as sallem

RECIPES: dict[str, Callable[..., tuple[Any, tuple[Any, ...]]]] = {
    "heart_failure_rr.paper_protocol": botros.paper_protocol,
    "heart_failure_rr.both_leaks": partial(botros.paper_protocol, epochs=botros.ARM_EPOCHS),
    "heart_failure_rr.by_segment": botros.by_segment,
    **{
        f"heart_failure_rr.{recipe.__name__}.{fold}": partial(recipe, fold=fold)
        for recipe in (botros.by_person, botros.two_classes)
        for fold in range(botros.PERSON_FOLDS)
    },
    "beats_stockwell.mixed": belguermi.mixed,
    "beats_stockwell.ds2": belguermi.ds2,
    "beats_stockwell.per_class": belguermi.per_class,
    "twelve_lead.paper_protocol": sallem.paper_protocol,
    "twelve_lead.folds": sallem.folds,
    **{f"twelve_lead.ours.{n}": partial(sallem.ours, seed=n) for n in range(sallem.OUR_NETWORKS)},
    **{f"hand_held.{n}": partial(clifford.without_fold, fold=n) for n in range(NETWORKS)},
}

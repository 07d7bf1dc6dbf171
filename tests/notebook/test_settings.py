"""A report's unfit parameter is refused by its first cell."""

import pytest

from ecglib.errors import EcgError
from ecglib.notebook import start
from ecglib.notebook._settings import check_settings
from ecglib.runner import pairing
from ecglib.runner.execute import parameters_of


@pytest.mark.parametrize(
    ("chapter", "setting", "words"),
    [
        ("harper", {"trees": 0}, "trees is 0, but must be a whole number from 1 up"),
        ("harper", {"trees": "ten"}, "must be a whole number"),
        ("harper", {"folds": 1}, "from 2 up"),
        ("harper", {"resume": "no"}, "True or False"),
        ("harper", {"lengths_s": [10]}, r"a list that holds \[10, 25, 60\]"),
        ("heart_failure_rr", {"kernel": 13}, "from 1 to 12"),
        ("rhythm_emd", {"minutes": 10}, "from 11 up"),
        ("twelve_lead", {"variants": ["deeper"]}, "a list of any of"),
    ],
)
def test_it_is_named_before_any_data_is_asked_for(chapter, setting, words):
    with pytest.raises(EcgError, match=words):
        start(chapter, "quick", "real", settings=setting)  # there is no mirror


def test_every_profile_of_the_book_is_fit(checkout):
    for chapter in checkout.chapters():
        defaults = parameters_of(pairing.current(checkout.book, chapter))
        for profile, data in (("quick", "simulated"), ("reference", "real"), ("paper", "real")):
            settings = defaults | checkout.overrides(chapter, profile, data)
            assert check_settings(chapter, settings) is None

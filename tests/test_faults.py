"""`check` notices planted faults. `python tests/faults.py` plants all of them."""

import pytest

from tests.faults import FAULTS, ROOT, verdict

FEW = [
    f
    for f in FAULTS
    if f.name in ("SMOTE before the split", "a filter's band", "a lead out of order")
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_fault_has_one_place_in_todays_code(fault):
    assert (ROOT / fault.file).read_text("utf-8").count(fault.right) == 1


@pytest.mark.extra
@pytest.mark.usefixtures("real_data")
@pytest.mark.parametrize("fault", FEW, ids=lambda fault: fault.name)
def test_check_fails_and_names_the_chapter(fault):
    assert fault.chapter in (verdict(fault) or "")

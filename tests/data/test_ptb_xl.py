"""PTB-XL's own files stand in exactly for the Challenge's copy of them."""

import os
from pathlib import Path

import numpy as np
import pytest

from ecglib import EcgError, Source
from ecglib.data import _ptb_xl
from ecglib.data.cohorts import TWELVE_LEADS
from ecglib.data.twelve_leads import diagnoses_in, read_twelve_leads
from ecglib.data.wfdb_files import read_header
from ecglib.papers.sallem.recordings import load_recordings


def test_the_labels_are_those_of_every_challenge_header(real_data):
    folder = Path(os.environ["ECGLIB_MIRROR"]).expanduser() / "challenge-2020"
    theirs = {p.stem: tuple(sorted(diagnoses_in(read_header(p)))) for p in folder.rglob("HR*.hea")}
    assert len(theirs) >= 13_126
    assert _ptb_xl.records_named(list(theirs))["codes"].to_dict() == theirs


def test_samples_labels_and_people_are_the_same_from_either_database(real_data):
    names = TWELVE_LEADS["fold9"][::100]
    own, copy = (load_recordings(Source(), db, names)[0] for db in ("ptb-xl", "challenge-2020"))
    assert np.array_equal(own.array(), copy.array())
    assert np.array_equal(own.labels, copy.labels)
    assert own.people.tolist() == copy.people.tolist()


@pytest.mark.parametrize("patient", ["15709", "15709.0"])
def test_the_table_in_either_spelling(patient, mirror, list_checksums):
    (folder := mirror / "ptb-xl" / "1.0.1").mkdir(parents=True)
    (folder / "ptbxl_database.csv").write_text(
        "ecg_id,patient_id,scp_codes,heart_axis,filename_lr\n"
        f"1,{patient},\"{{'NORM': 100.0, 'SR': 0.0, 'PVC': 0.0}}\",ALAD,records100/00001_lr\n"
        "2,3,\"{'AFIB': 0.0}\",,records100/00002_lr\n"
    )
    list_checksums(folder)
    first, second = _ptb_xl.records_named(["HR00001", "HR00002"]).itertuples()
    assert (first.person, first.codes) == ("ptb-xl/15709", ("164884008", "39732003", "426783006"))
    assert second.codes == ("164889003",)
    with pytest.raises(EcgError, match="no record 'HR3'"):
        load_recordings(Source(), "ptb-xl", ["HR3"])


def test_a_record_reads_the_same_without_its_header(real_data):
    folder = Path(os.environ["ECGLIB_MIRROR"]).expanduser() / "ptb-xl"
    headers = sorted(folder.rglob("*_lr.hea"))[::200]
    assert len(headers) > 50
    for header in headers:
        ours, theirs = _ptb_xl.read_signal(header.with_suffix(".dat")), read_twelve_leads(header)
        assert (np.array_equal(ours.signal_mv, theirs.signal_mv), ours.fs) == (True, theirs.fs)

import numpy as np
import pytest

from ecglib.data import cohorts
from ecglib.data.physionet import load_beats, load_ecg, read_age
from ecglib.data.source import Source
from ecglib.errors import DataError


def test_beats_carry_their_person_and_leave_out_other_marks(mirror):
    (beats,) = load_beats("chf2db", ["chf201"])
    assert (beats.person, beats.age, beats.diagnosis) == ("chf2db/chf201", 55, "III")
    assert "".join(beats.symbols) == "NNVN"
    assert beats.rr_ms.tolist() == [1000, 500, 1500]


def test_annotations_that_are_cut_short_are_named(mirror, list_checksums):
    path = mirror / "chf2db" / "1.0.0" / "chf201.ecg"
    path.write_bytes(path.read_bytes()[:-3])
    list_checksums(path.parent)
    with pytest.raises(DataError, match=r"chf2db/chf201\.ecg cannot be read, as it ends"):
        load_beats("chf2db", ["chf201"])


def test_a_signal_comes_in_millivolts_and_two_records_can_be_one_person(mirror):
    start, whole = load_ecg("mitdb", "201", seconds=0.5), load_ecg("mitdb", "202", seconds=99)
    assert start.person == whole.person == "mitdb/201"
    assert np.allclose(start.signal_mv[:, 0], np.arange(180) / 200)
    assert (whole.signal_mv.shape, whole.fs, whole.leads) == ((720, 1), 360, ("MLII",))


@pytest.mark.parametrize(
    ("comments", "age"),
    [
        ("Age: 28.5 Sex: M", 28.5),
        ("69 M 1085 1629 x1", 69),
        ("Age: ?  Sex: M  NYHA class: III-IV", np.nan),
        ("-1 M 742 654 x1", np.nan),
    ],
)
def test_ages(comments, age):
    assert read_age(comments) == pytest.approx(age, nan_ok=True)


def test_bad_requests_name_their_cause(mirror):
    with pytest.raises(DataError, match="no database 'mitbih'"):
        Source().beats("mitbih", ["100"])
    with pytest.raises(DataError, match="no beat annotations"):
        Source().beats("nstdb", ["bw"])
    with pytest.raises(TypeError, match="list of records"):
        Source().beats("mitdb", "100")
    with pytest.raises(ValueError, match="above zero"):
        Source().ecg("mitdb", "201", seconds=0)


def test_record_100_has_the_beats_that_its_makers_counted(real_data):
    (beats,) = load_beats("mitdb", ["100"])
    symbols, counts = np.unique(beats.symbols, return_counts=True)
    assert dict(zip(symbols, counts, strict=True)) == {"A": 33, "N": 2239, "V": 1}


def test_the_sample_of_mitdb_is_as_described(real_data):
    assert {load_ecg("mitdb", record, 1).leads[0] for record in cohorts.MITDB_SAMPLE} == {"MLII"}
    assert all(beats.age > 0 for beats in load_beats("mitdb", cohorts.MITDB_SAMPLE))

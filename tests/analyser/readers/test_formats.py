"""Each format's reader, on files that other libraries write, whole and spoilt."""

import json
import struct
import sys
import tracemalloc
import zipfile
import zlib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io

from ecglib import EcgError, read_recording
from ecglib.analyser.readers._formats import ALL
from ecglib.analyser.readers._formats.matlab import _version_5
from ecglib.analyser.readers._request import Request

NAME = "Ada Example"


def noise(like):
    return np.random.default_rng(1).normal(0, 0.3, len(like)).round(3)


def text(path, above, *columns, between="\t"):
    rows = [between.join(map(str, row)) for row in zip(*columns, strict=True)]
    path.write_text("\n".join([*above, *rows]) + "\n", encoding="utf-8")


def opensignals(path, mv):
    device = {"sensor": ["RAW", "RAW"], "column": ["nSeq", "DI", "A1", "A2"], "sampling rate": 360}
    about = json.dumps({"00:11": device | {"comments": NAME, "special": list(range(200))}})
    rows = np.arange(len(mv))
    text(
        path,
        ["# OpenSignals Text File Format", f"# {about}", "# EndOfHeader"],
        rows % 16,
        0 * rows,
        noise(mv),
        mv,
    )


def labchart(path, mv):
    above = [f"Interval=\t{1 / 360:.9f} s", "ChannelTitle=\tPulse\tECG", "UnitName=\tV\tmV"]
    text(path, above, (np.arange(len(mv)) / 360).round(6), noise(mv), mv)


def acqknowledge(path, mv):
    above = [f"{NAME}.acq", "2.7777778 msec/sample", "2 channels", "RSP", "Volts", "ECG100C", "mV"]
    text(path, [*above, "CH1\tCH2"], noise(mv), mv)


def mat(path, mv, **options):
    arrays = {"Fs": 360, "ecg": mv, "resp": noise(mv), "patient": NAME, "r_peaks": [9, 20, 31, 50]}
    scipy.io.savemat(path, arrays, appendmat=False, **options)


def mat_structure(path, mv):
    study = {"name": NAME, "t": np.arange(len(mv)) / 360, "data": np.vstack([noise(mv), mv])}
    scipy.io.savemat(path, {"study": study}, do_compression=True)


def mat_73(path, mv):
    pytest.importorskip("hdf5storage").savemat(str(path), {"fs": 360.0, "ecg": mv, "who": NAME})


def npy(path, mv):
    np.save(path, np.column_stack([np.arange(len(mv)) / 360, mv]))


def npz(path, mv):
    np.savez_compressed(path, ada_example_ecg=mv, sampling_rate=360, who=np.array([{"a": NAME}]))


def xlsx(path, mv):
    book = openpyxl.Workbook()
    book.active.append(["Patient", NAME])
    sheet = book.create_sheet(NAME)
    for row in [
        [f"ECG of {NAME}"],
        [],
        ["Time (s)", "Lead II (mV)"],
        *zip(np.arange(len(mv)) / 360, mv, strict=True),
    ]:
        sheet.append(row)
    book.save(path)


def dicom(path, mv):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.examples.waveform
    group, dataset.PatientName = dataset.WaveformSequence[0], NAME
    group.SamplingFrequency, group.NumberOfWaveformSamples = 360, len(mv)
    group.WaveformData = np.repeat((1000 * mv).round().astype("<i2"), 12).tobytes()
    for channel in group.ChannelDefinitionSequence:
        channel.ChannelSensitivity = 1
    dataset.save_as(path)


def acq(path, mv):
    """bioread cannot write, so this lays a file out with its own definitions of the headers."""
    headers = pytest.importorskip("bioread.headers")

    def packed(kind, length=None, **fields):
        layout = kind.for_revision(38, "<")
        return bytes(
            layout._struct_class(**fields, **{length: layout.struct_length} if length else {})
        )

    about = {"szCommentText": b"ECG", "szUnitsText": b"mV", "dAmplScale": 0.001}
    parts = [
        packed(
            headers.GraphHeader, "lExtItemHeaderLen", lVersion=38, nChannels=1, dSampleTime=1 / 0.36
        ),
        packed(headers.ChannelHeader, "lChanHeaderLen", lBufLength=len(mv), **about),
        packed(headers.ForeignHeader, "nLength"),
        packed(headers.ChannelDTypeHeader, nSize=2, nType=2),
    ]
    no_markers_or_journal = bytes(8) + b"\x44\x33\x22\x11" + bytes(6)
    samples = (1000 * mv).round().astype("<i2").tobytes()
    path.write_bytes(b"".join(parts) + samples + no_markers_or_journal)


def hrm(path, ms):
    text(
        path,
        ["[Params]", "Interval=238", "[Note]", NAME, "[HRZones]", "300", "260", "[HRData]"],
        ms.astype(int),
    )


def ppi(path, ms):
    above = ["Phone Data RX timestamp;PP-interval [ms];error estimate [ms];blocker;hr [bpm]"]
    times = [f"2024-03-01T10:{s // 60:02.0f}:{s % 60:06.3f}" for s in np.cumsum(ms) / 1000]
    text(
        path,
        above,
        times,
        ms,
        [10] * len(ms),
        (np.arange(len(ms)) == 7) * 1,
        [70] * len(ms),
        between=";",
    )


def strap(path, ms):
    lists = [",".join(f"{value:.0f}" for value in part) for part in np.array_split(ms, 250)]
    text(path, ["time,contact,rr"], range(250), ["yes"] * 250, lists, between=",")


def fit(path, ms):
    sdk = pytest.importorskip("garmin_fit_sdk")
    encoder, numbers = sdk.Encoder(), sdk.Profile["mesg_num"]
    encoder.on_mesg(
        numbers["FILE_ID"], {"type": "activity", "time_created": datetime(2024, 3, 1, tzinfo=UTC)}
    )
    encoder.on_mesg(numbers["USER_PROFILE"], {"friendly_name": NAME})
    for pair in ms.reshape(-1, 2) / 1000:
        encoder.on_mesg(numbers["HRV"], {"time": [*pair.tolist(), 65.535]})  # the last means none
    path.write_bytes(encoder.close())


def in_a_cell(path, mv):
    cell = ",".join(f"{value:.3f}" for value in mv)
    path.write_text(f'wearer,frequency,signal\n{NAME},360,"[{cell}]"\n')


WAVEFORMS = {
    "list_in_a_cell.csv": in_a_cell,
    "opensignals.txt": opensignals,
    "labelled.txt": labchart,
    "labelled.2.txt": acqknowledge,
    "matlab.mat": mat,
    "matlab.4.mat": lambda path, mv: mat(path, mv, format="4"),
    "matlab.7.mat": mat_structure,
    "matlab.73.mat": mat_73,
    "numpy.npy": npy,
    "numpy.npz": npz,
    "xlsx.xlsx": xlsx,
    "dicom.dcm": dicom,
    "acq.acq": acq,
}
INTERVALS = {"polar_hrm.hrm": hrm, "polar_ppi.txt": ppi, "strap_log.csv": strap, "fit.fit": fit}


def test_no_reader_is_left_out():
    tested = {name.partition(".")[0] for name in WAVEFORMS | INTERVALS}
    assert set(ALL) - tested == {"table", "refused"}  # which have tests of their own


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", WAVEFORMS)
def test_a_waveform_reads_back_the_same(name, seed, ecg_mv, tmp_path):
    rng = np.random.default_rng(seed)
    mv = (rng.choice([-1, 0.5, 2]) * ecg_mv[rng.integers(700) :]).round(3)
    WAVEFORMS[name](tmp_path / name, mv)
    read = read_recording(tmp_path / name)
    assert (read.kind, read.fs, read.warnings) == ("ecg", pytest.approx(360), [])
    assert np.allclose(read.signal_mv, mv, atol=1e-5)
    assert "ada" not in repr(read).lower()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", INTERVALS)
def test_intervals_read_back_the_same(name, seed, rr_ms, tmp_path):
    ms = (np.random.default_rng(seed).uniform(0.7, 1.1) * rr_ms).round()
    INTERVALS[name](tmp_path / name, ms)
    read, blocked = (
        read_recording(tmp_path / name),
        np.arange(len(ms)) == (7 if "ppi" in name else -1),
    )
    assert np.allclose(read.rr_s, np.where(blocked, np.nan, ms / 1000), equal_nan=True)
    assert "Ada" not in repr(read)


@pytest.mark.parametrize("name", WAVEFORMS | INTERVALS)
def test_a_mutated_file_gives_a_result_or_our_own_error(name, ecg_mv, rr_ms, tmp_path, mutate):
    (WAVEFORMS | INTERVALS)[name](tmp_path / name, ecg_mv[:1100] if name in WAVEFORMS else rr_ms)
    assert "refused" in mutate(tmp_path / name, read_recording)


def test_the_waveform_that_pydicom_ships():
    pydicom = pytest.importorskip("pydicom")
    path = pydicom.examples.get_path("waveform")
    read, theirs_uv = read_recording(path), pydicom.dcmread(path).waveform_array(0)
    assert (read.lead, read.fs) == ("Lead II", 1000)
    assert np.allclose(read.twelve_mv, theirs_uv / 1000, atol=1e-5)


def test_matlabs_own_files_give_the_numbers_that_scipy_finds():
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = [
        p
        for kind in ("matrix", "3dmatrix", "multi", "struct")
        for p in folder.glob(f"test{kind}_[5-7]*")
    ]
    assert len(paths) > 10
    for path in paths:  # of both byte orders, packed and not
        theirs = scipy.io.loadmat(path, simplify_cells=True)
        theirs, ours = theirs.get("teststruct", theirs), _version_5(Request(path))
        assert ours
        assert all(np.array_equal(array.squeeze(), theirs[name]) for name, array in ours.items())


def test_an_array_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", ecg=np.array([Trap()]))
    for name, cause in (("a.npy", "not safe to load"), ("a.npz", "no list of numbers")):
        with pytest.raises(EcgError, match=cause):
            read_recording(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


def deflated_zeros(start=b""):
    """1.1 GB of zeros as raw DEFLATE. A block that has been flushed in full can be repeated."""
    packer = zlib.compressobj(wbits=-15)
    first, block = (
        packer.compress(part) + packer.flush(zlib.Z_FULL_FLUSH) for part in (start, bytes(10**7))
    )
    return first + 110 * block + packer.flush()


@pytest.mark.parametrize(
    "name", ["a.npz", "a.xlsx", "honest.mat", "lying.mat", "hdf5.mat", "a.dcm"]
)
def test_a_file_that_unpacks_past_the_limit_is_refused_in_little_memory(name, tmp_path):
    path = tmp_path / name
    if name in ("a.npz", "a.xlsx"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("ecg.npy" if name == "a.npz" else "xl/workbook.xml", deflated_zeros())
            archive.filelist[0].compress_type, archive.filelist[0].file_size = 8, 11 * 10**8
    elif name == "hdf5.mat":
        with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
            file.create_dataset("ecg", (10**9,), "f8", compression="gzip")
        path.write_bytes(b"MATLAB 7.3" + path.read_bytes()[10:])
    elif name == "a.dcm":
        pytest.importorskip("pydicom")
        syntax = b"\2\0\x10\0UI\x16\0" + b"1.2.840.10008.1.2.1.99"
        length = b"\2\0\0\0UL\4\0" + struct.pack("<I", len(syntax))
        path.write_bytes(bytes(128) + b"DICM" + length + syntax + deflated_zeros())
    else:
        packed = b"\x78\x9c" + deflated_zeros(
            struct.pack("<II", 14, 11 * 10**8 if "honest" in name else 64)
        )
        path.write_bytes(
            b"MATLAB 5.0".ljust(126) + b"IM" + struct.pack("<II", 15, len(packed)) + packed
        )
    tracemalloc.start()
    try:
        with pytest.raises(EcgError, match="past the limit"):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 10**8
    finally:
        tracemalloc.stop()


def test_the_limit_on_length_holds_for_arrays(tmp_path):
    np.lib.format.open_memmap(tmp_path / "long.npy", "w+", "i1", (700_000_001,)).flush()
    with pytest.raises(EcgError, match="past the limit"):
        read_recording(tmp_path / "long.npy", 500)


@pytest.mark.parametrize(
    ("name", "start", "module"),
    [
        ("a.fit", bytes(8) + b".FIT", "fitdecode"),
        ("a.acq", b"\1\2\3", "bioread"),
        ("a.dcm", bytes(128) + b"DICM", "pydicom"),
        ("a.mat", b"MATLAB 7.3", "h5py"),
    ],
)
def test_a_missing_library_names_its_extra(name, start, module, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_bytes(start + bytes(range(32)))
    with pytest.raises(EcgError, match=r"ecgbook\[formats\]"):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (
            f'<?xml version="1.0"?>\n<RestingECG><Name>{NAME}</Name>\n1\n2\n'.encode(),
            "hospital's XML",
        ),
        (f"<AnnotatedECG><name>{NAME}</name>".encode("utf-16"), "hospital's XML"),
        (b"ALIVE\0\0\0", "Kardia"),
        (b"ISHNE1.0\0\1", "ISHNE"),
        (b"%PDF-1.4\n", "a PDF"),
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"PK\x03\x04\0\1", "a zip"),
        (b'{"rr": [800, 810], "hr": [75, 74]}', "JSON"),
        (b"[Params]\nInterval=5\n[HRData]\n70\n71\n", "heart rates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_with_what_to_do(start, cause, tmp_path):
    (tmp_path / "file").write_bytes(start)
    with pytest.raises(EcgError, match=rf"{cause}.*; (export|convert|unpack|save)") as refusal:
        read_recording(tmp_path / "file")
    assert "Ada" not in str(refusal.value)

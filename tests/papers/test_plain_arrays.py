"""A plain array and its rate get the answers of the book's own path, or a clear error."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ecglib import Beats, Source, analyse, detect_beats, load_network, resample
from ecglib.data.cache import cache_folder
from ecglib.data.cohorts import TWELVE_LEADS
from ecglib.data.dipole import simulate_twelve_leads
from ecglib.data.hand_held import load_hand_held
from ecglib.data.twelve_leads import read_twelve_leads
from ecglib.papers.abdou.whole_method import assess
from ecglib.papers.belguermi.aami_beats import paper_beats
from ecglib.papers.belguermi.stockwell import ImageSet, named_window
from ecglib.papers.botros.segments import paper_segments
from ecglib.papers.clifford.excerpts import excerpt_of
from ecglib.papers.rosa.features import harper_features
from ecglib.papers.rosa.windows import stack_leads
from ecglib.papers.sallem.network import VggEcg
from ecglib.papers.sallem.recordings import load_recordings

network = cache(load_network)
VGG, RESNET, IMAGES = "twelve_lead.folds", "twelve_lead.ours.0", "beats_stockwell.ds2"
INTERVALS, HAND_HELD = "heart_failure_rr.two_classes.0", "hand_held.0"
TWELVE = simulate_twelve_leads("HR00001").signal_mv  # at 100 Hz
LEAD = Source(simulated=True).ecg("mitdb", "103", 30).signal_mv[:, 0]  # at 360 Hz
RR_S = np.random.default_rng(0).normal(0.8, 0.02, 400)


@pytest.mark.parametrize("name", [VGG, RESNET])
def test_twelve_leads(name, real_data):
    records = [*TWELVE_LEADS["cpsc"][:6], *TWELVE_LEADS["georgia"][:2]]
    some, _ = load_recordings(Source(), "challenge-2020", records, 100, 1000)
    folder, model = cache_folder("challenge-2020"), network(name)
    signals = [read_twelve_leads(folder / f"{r}.hea").signal_mv for r in some.table["record"]]
    assert len({len(signal) for signal in signals}) > 2
    book = model.predict_proba(some)
    assert np.array_equal(model.predict_proba(signals, fs=500), book)
    assert np.allclose(model.predict_proba(np.stack(signals[-2:]), 500), book[-2:], atol=1e-6)
    assert np.allclose(model.predict_proba(pd.DataFrame(signals[0]), 500), book[:1], atol=1e-6)
    fibrillating = some.table["codes"].map(lambda codes: "164889003" in codes)
    chances = pd.DataFrame(book, columns=model.classes_)["AF"]
    assert chances[fibrillating].min() > chances[~fibrillating].max()


@pytest.mark.extra
def test_a_network_of_ones_own_keeps_its_rate_and_its_classes():
    some, _ = load_recordings(Source(True), "ptb-xl", [f"HR{n}" for n in range(32)], 50, 64)
    y = some.labels[:, :3]
    model = VggEcg(width=2, epochs=1).fit(some, y, (some, y))
    said = model.predict_proba(simulate_twelve_leads("HR0").signal_mv, fs=100)
    assert np.array_equal(said, model.predict_proba(some[:1]))
    assert model.classes_.tolist() == [0, 1, 2]


def test_leads_out_of_order_or_scaled_apart_get_a_warning(recwarn):
    network(RESNET).predict_proba(TWELVE, 100)
    assert not [w for w in recwarn if "limb leads" in str(w.message)]
    for wrong in (TWELVE[:, ::-1], TWELVE[:, [0, 1, 2, 3, 5, 4, *range(6, 12)]]):
        with pytest.warns(UserWarning, match="limb leads of X do not add up"):
            network(RESNET).predict_proba(wrong, 100)


@pytest.mark.parametrize("fs", [360, 250])
def test_beats(fs, real_data):
    ecg, (beats,) = Source().ecg("mitdb", "119", 20), Source().beats("mitdb", ["119"])
    ecg = replace(ecg, signal_mv=resample(ecg.signal_mv, 360, fs), fs=fs)
    waves, _, _ = paper_beats([ecg], [beats])
    model, lead = network(IMAGES), ecg.signal_mv[:, 0]
    book = model.predict_proba(ImageSet(waves, 360, (named_window("optimised"),)))
    time_s = beats.time_s[beats.time_s < 20]
    assert np.array_equal(model.predict_proba(lead, fs=ecg.fs, time_s=time_s), book)
    at_detected = model.predict(lead, ecg.fs, time_s=detect_beats(lead, ecg.fs))
    assert np.array_equal(model.predict(1000 * lead, ecg.fs), at_detected)


def test_intervals(real_data):
    ecg, (beats,) = Source().ecg("mitdb", "115", 600), Source().beats("mitdb", ["115"])
    assert set(beats.symbols) == {"N"}  # or the book would drop intervals that an array cannot name
    model, lead = network(INTERVALS), ecg.signal_mv[:, 0]
    book = model.predict_proba(paper_segments(beats))
    assert np.array_equal(model.predict_proba(rr_s=np.diff(beats.time_s)), book)
    time_s = detect_beats(lead, 360)
    detected = paper_segments(Beats("a", time_s, np.full(len(time_s), "N")))
    assert np.array_equal(model.predict_proba(lead, fs=360), model.predict_proba(detected))


def test_hand_held(real_data):
    some, model = load_hand_held(Source(), ["A00001", "A00004", "A00005"]), network(HAND_HELD)
    excerpts = [excerpt_of(signal, 300) for signal in some.signals_mv]
    book = model.predict_proba(excerpts)
    assert np.array_equal(model.predict_proba(some.signals_mv, fs=300), book)
    assert model.classes_[book.argmax(axis=1)].tolist() == some.labels.tolist()
    counts = np.round(1000 * some.signals_mv[0]) + 2048
    for form in (counts.astype("uint16"), counts[:, np.newaxis], pd.DataFrame(counts), [*counts]):
        assert np.allclose(model.predict_proba(form, 300), book[:1], atol=1e-3)
    at_500_hz = resample(some.signals_mv[1], 300, 500)
    assert np.allclose(model.predict_proba(at_500_hz, 500), book[1], atol=0.02)
    assert analyse(at_500_hz, 500).af_windows[0].rhythm_class == some.labels[1]


def test_rosas_features_at_another_rate(real_data):
    ecg = Source().ecg("mitdb", "103", 25)
    book = harper_features(stack_leads({"ARR": [ecg]}).mv)
    assert np.allclose(harper_features(ecg.signal_mv.T, fs=360), book)


def test_abdous_rules_take_millivolts_only():
    assert assess(LEAD.tolist(), 360).label == assess(pd.Series(LEAD), 360).label
    for wrong in (LEAD * 1000, LEAD / 1000):
        with pytest.raises(ValueError, match="signal_mv must be an ECG in mV"):
            assess(wrong, 360)


@pytest.mark.parametrize(
    ("name", "X", "options", "cause"),
    [
        *[(name, TWELVE, {}, "needs its sampling rate") for name in (VGG, RESNET)],
        *[(name, LEAD, {}, "needs its sampling rate") for name in (IMAGES, HAND_HELD)],
        (VGG, TWELVE, {"fs": 0}, "fs must be a rate"),
        (VGG, TWELVE.T, {"fs": 100}, r"12 leads.* the shape \(12, 1000\)"),
        (VGG, [TWELVE, TWELVE[:, :8]], {"fs": 100}, r"X\[1\] must have a column for each"),
        (VGG, TWELVE, {"fs": 500}, "5 s or more at 500 Hz"),
        (VGG, [], {"fs": 100}, "12 leads"),
        (VGG, TWELVE * 1000, {"fs": 100}, "must be an ECG in mV"),
        (VGG, TWELVE / 1000, {"fs": 100}, "must be an ECG in mV"),
        (VGG, TWELVE * 0, {"fs": 100}, "must be an ECG in mV"),
        (VGG, TWELVE > 0, {"fs": 100}, "real numbers"),
        (VGG, TWELVE * np.nan, {"fs": 100}, "X holds NaN or infinity at 0"),
        *[(n, np.r_[LEAD, np.nan], {"fs": 360}, "NaN") for n in (IMAGES, INTERVALS, HAND_HELD)],
        *[(n, LEAD * 0, {"fs": 360}, "flat") for n in (IMAGES, INTERVALS, HAND_HELD)],
        *[(n, TWELVE, {"fs": 100}, "one lead|lead II") for n in (IMAGES, INTERVALS, HAND_HELD)],
        (IMAGES, LEAD, {"fs": 360, "time_s": [360, 720]}, "time_s must be in seconds"),
        (IMAGES, LEAD, {"fs": 360, "time_s": [29, 31]}, "must lie in its 30 s"),
        ("beats_stockwell.per_class", LEAD, {"fs": 360}, "needs an ImageSet"),
        (INTERVALS, LEAD, {}, "Give one lead and its rate"),
        (INTERVALS, RR_S.reshape(4, 100), {}, "rr_s=intervals"),
        (INTERVALS, None, {"rr_s": RR_S * 1000}, "rr_s in seconds"),
        (INTERVALS, None, {"rr_s": RR_S[:100]}, "needs 320 intervals"),
        (HAND_HELD, LEAD[:1000], {"fs": 360}, "9 to 61 s"),
        (HAND_HELD, np.tile(LEAD, 3), {"fs": 360}, "use ecglib.analyse"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_explained(name, X, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        network(name).predict_proba(X, **options)


@pytest.mark.parametrize(
    ("page", "heading"),
    [
        ("networks", "Asking one about your own array"),
        ("api", "Scoring beats"),
        ("api", "The papers' methods on your own array"),
    ],
)
def test_the_manuals_example_runs(page, heading, checkout, real_data, monkeypatch, capsys):
    monkeypatch.setattr("ecglib.load_network", network, raising=False)  # to load each only once
    text = (checkout.book / "manual" / f"{page}.md").read_text(encoding="utf-8")
    exec(re.search(f"## {heading}[<\n].*?```python\n(.*?)```", text, re.S)[1], {})
    assert capsys.readouterr().out

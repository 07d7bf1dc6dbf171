"""Time ecglib's fast paths beside their peers on one thread, and write ``book/speed.md``.

Needs the extra ``test-all``, and reads ``mitdb`` as any chapter does.
"""

import time
import tracemalloc
from pathlib import Path

import emd
import numpy as np
import pymultifracs
from stockwell import st
from threadpoolctl import threadpool_limits

from ecglib import beat_images
from ecglib.data.cohorts import DS1, DS2
from ecglib.data.source import Source
from ecglib.models.flow_chart import assess
from ecglib.models.harper import paper_pipelines
from ecglib.models.monitor import Monitor
from ecglib.runner.provenance import environment
from ecglib.signal import aami
from ecglib.signal.harper_features import harper_features
from ecglib.signal.stockwell import STOCKWELL, ImageSet
from ecglib.signal.windows import stack_leads

ROOT = Path(__file__).resolve().parents[1]


def seconds(work, repeats=3):
    """The least processor time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_mb(work):
    """The most memory that the work's arrays and objects hold at once."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def peer_leaders(window):
    leaders = pymultifracs.wavelet_analysis(window, "db3").get_leaders(np.inf)
    return pymultifracs.mfa(leaders, [(3, 7)], q=np.arange(-5, 6), check_regularity=False)


def races(beats, windows, lead):
    """What is timed, how many of it, our work, and the peer's name and work."""
    top_row = round(60 * aami.SAMPLES / aami.FS)
    return [
        (
            "Stockwell image of a beat, 0 to 60 Hz",
            len(beats),
            lambda: beat_images(beats, aami.FS),
            "`stockwell`, which gives all 400 columns of 68 rows",
            lambda: [np.abs(st.st(beat, 0, top_row)) for beat in beats],
        ),
        (
            "all of HARPER's features for 25 s",
            len(windows),
            lambda: harper_features(windows),
            "pymultifracs, for leaders and their spectrum alone",
            lambda: [peer_leaders(window) for window in windows],
        ),
        (
            "cleaning, beats and classes of 30 minutes",
            1,
            lambda: assess(lead, aami.FS),
            "`emd`, for the first mode alone",
            lambda: emd.sift.get_next_imf(lead),
        ),
    ]


def main():
    source = Source()
    ecgs = [source.ecg("mitdb", record) for record in DS1 + DS2]
    beats, _, _ = aami.paper_beats(ecgs, source.beats("mitdb", DS1 + DS2))
    windows, lead = (
        stack_leads({"one": ecgs[:4], "two": ecgs[4:8]}).cut(25),
        ecgs[0].signal_mv[:, 0],
    )
    lines = ["| Work | Ours (ms) | Peer | Peer (ms) | Times as fast |", "|---|---|---|---|---|"]
    for title, count, ours, peer, theirs in races(beats[:2000], windows.mv[:40], lead):
        our_ms, their_ms = (1000 * seconds(work) / count for work in (ours, theirs))
        cells = title, f"{our_ms:.3g}", peer, f"{their_ms:.4g}", f"{their_ms / our_ms:.1f}"
        lines.append(f"| {' | '.join(cells)} |")

    forest = paper_pipelines()["forest"].fit(harper_features(windows.mv), windows.label)
    every_beat = ImageSet(beats, aami.FS, (STOCKWELL,))

    def draw_all():
        for start in range(0, len(beats), 512):
            every_beat[start : start + 512].draw()

    def monitor(signal):
        running = Monitor(lambda mv: forest.predict(harper_features(mv)), aami.FS)
        for start in range(0, len(signal), 36):
            running.push(signal[start : start + 36])

    tenth, day = np.resize(lead, round(8640 * aami.FS)), np.resize(lead, round(86_400 * aami.FS))
    lines += ["", "| Work | Seconds | Peak memory (MB) |", "|---|---|---|"]
    for title, work in {
        f"images of all {len(beats):,} beats, in batches": draw_all,
        "a monitor with the paper's forest, fed every 0.1 s: 3 minutes": lambda: monitor(
            day[:64_800]
        ),
        "… 30 minutes": lambda: monitor(day[:648_000]),
        "cleaning, beats and classes: 2.4 hours": lambda: assess(tenth, aami.FS),
        "… 24 hours": lambda: assess(day, aami.FS),
    }.items():
        lines.append(f"| {title} | {seconds(work, 1):.2f} | {peak_mb(work):,.1f} |")

    hardware = "{processor}, {system}".format(**environment(ROOT)["hardware"])
    head = (
        "# Speed\n\n`python benchmarks/speed.py` writes this page. It needs the extra `test-all`. "
        "Times are processor time\non one thread, with signals from `mitdb` at 360 Hz; the long "
        "ones repeat one record. Memory is what the\nwork allocates on top of its input. The tests "
        f"check that ours and the peers agree.\n\nMeasured on: {hardware}.\n\n"
    )
    (ROOT / "book" / "speed.md").write_text(head + "\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

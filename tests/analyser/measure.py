"""Prints the table "How well it measures" of the manual, from annotated recordings."""

import numpy as np

from ecglib import EcgError, Source, analyse
from ecglib.analyser.trials import for_each
from ecglib.data.cohorts import MITDB
from ecglib.papers.belguermi.aami_beats import aami_classes

VFDB = "vfdb/1.0.0"
VFDB_RECORDS = ["418", "420", "422", "424", "426", "428", "430", "605", "609", "611", "614"]
RACING = ["VT", "VF", "VFIB", "VFL"]
PACED = ["102", "104", "107", "217"]
STRIP_S = 30


def annotated_hrv(beats):
    """SDNN and RMSSD in ms, by their definitions, from the intervals between annotated N beats."""
    is_normal = aami_classes(beats.symbols) == "N"
    nn_ms = np.where(is_normal[1:] & is_normal[:-1], 1000 * np.diff(beats.time_s), np.nan)
    return np.nanstd(nn_ms, ddof=1), np.sqrt(np.nanmean(np.diff(nn_ms) ** 2))


def of_record(record):
    """Whether its HRV is right (None with AF or pacing), and its beats, found and true."""
    ecg, (beats,) = Source().ecg("mitdb", record), Source().beats("mitdb", [record])
    found, true = analyse(ecg.signal_mv[:, 0], ecg.fs), np.array(annotated_hrv(beats))
    ours = [found.hrv.sdnn_ms, found.hrv.rmssd_ms] if found.hrv else np.inf
    is_right = (np.abs(ours - true) <= np.maximum(0.1 * true, 3)).all()
    counts = record not in PACED and "AFIB" not in beats.rhythm_at(beats.time_s)
    return is_right if counts else None, found.beats, len(beats.time_s)


def answer(strip_mv, fs):
    try:
        found = analyse(strip_mv, fs)
    except EcgError as error:
        return "no ECG" if "look like an ECG" in str(error) else "may be a heart"
    is_seen = found.fast_runs or "V" in found.classes
    return "normal" if found.rhythm_class == "normal" else "seen" if is_seen else "unseen"


def answers(database, record):
    """For each half minute of the first lead. Of vfdb, those that are four fifths racing."""
    ecg = Source().ecg(database, record)
    length = round(STRIP_S * ecg.fs)
    starts = range(0, len(ecg.signal_mv) - length + 1, length)
    if database == VFDB:
        (notes,), seconds = Source().beats(database, [record]), np.arange(0, STRIP_S, 0.1)
        rhythms = {at: notes.rhythm_at(at / ecg.fs + seconds) for at in starts}
        starts = [at for at in starts if np.isin(rhythms[at], RACING).mean() > 0.8]
    return [answer(ecg.signal_mv[at : at + length, 0], ecg.fs) for at in starts]


def main():
    records = dict(zip(MITDB, for_each(of_record, [(r,) for r in MITDB]), strict=True))
    right = [row[0] for row in records.values() if row[0] is not None]
    found, true = np.sum([records[record][1:] for record in PACED], axis=0)
    racing = np.concatenate(for_each(answers, [(VFDB, r) for r in VFDB_RECORDS])).tolist()
    noise = np.concatenate(for_each(answers, [("nstdb", r) for r in ("em", "ma", "bw")]))
    passed = np.isin(noise, ["normal", "seen", "unseen"]).sum()
    print(f"""| In the first lead of | Result |
|---|---|
| {len(right)} records of `mitdb` without fibrillation or pacing | In {sum(right)}, both SDNN and \
RMSSD are within 10% or 3 ms of those of the annotated normal intervals. |
| its {len(PACED)} paced records | {found:,} beats are counted, where {true:,} are annotated. |
| {len(racing)} half minutes of ventricular tachycardia, flutter or fibrillation, from \
{len(VFDB_RECORDS)} records of `vfdb` | A fast run or V beats: {racing.count("seen")}. A page \
without them: {racing.count("unseen")}. A normal rhythm: {racing.count("normal")}. Refused as \
perhaps a heart's: {racing.count("may be a heart")}. Refused as no ECG: {racing.count("no ECG")}. |
| {len(noise)} half minutes of electrode and muscle noise, from `nstdb` | \
{passed} pass for an ECG. |""")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""How often each confidence is right: reads the traces in TRACES/<group>/<case>.tsv, and judges as the referee does."""

import argparse
import importlib
import sys
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

EDGES = [0.0, 0.2, 0.5, 0.7, 0.85, 0.95, 0.99]
KINDS = {
    "scores": ["instrument", "lied", "drums", "song", "jump-instrument", "jump-song"],
    "English words": ["text-mix-en", "jump-text", "text-once", "text-loose"],
    "other words": ["text-mix-other", "text-solo"],
    "Mandarin words": ["text-mandarin"],
}


def place_verdicts(judge: Any, corpus: Path, case: dict[str, str], trace: Any) -> Iterator[tuple[float, bool]]:
    """The confidence, and whether the position was on track, at each moment that the referee counts."""
    for part in judge.stretches(judge.table(corpus / case["truth"])):
        times_s, places = ([float(row[name]) for row in part] for name in ("time_s", "quarter"))
        for time_s in judge.moments(times_s[0], times_s[-1]):
            if time_s - times_s[bisect_right(times_s, time_s) - 1] <= judge.ACTIVE_S:
                ends_s = (time_s - judge.ON_TRACK_S, time_s + judge.ON_TRACK_S)
                low, high = (judge.place_at(end_s, times_s, places, False) for end_s in ends_s)
                yield (
                    float(trace.at(time_s, "confidence") or 0),
                    low <= judge.number(trace.at(time_s, "quarter")) <= high,
                )


def line_verdicts(judge: Any, corpus: Path, case: dict[str, str], trace: Any) -> Iterator[tuple[float, bool]]:
    """The confidence, and whether the guess was on the line being sung, at each moment that `right_line` counts."""
    line_of_word = judge.lines_of(corpus / case["song"])
    for part in judge.stretches(judge.table(corpus / case["words"])):
        spans_s: dict[str, tuple[float, float]] = {}
        for row in part:
            spans_s[row["line"]] = (spans_s.get(row["line"], (float(row["time_s"]),))[0], float(row["end_s"]))
        for time_s in (time_s for span_s in spans_s.values() for time_s in judge.moments(*span_s)):
            start_s, end_s = spans_s.get(line_of_word.get(trace.at(time_s, "word")), (-1.0, -1.0))
            is_right = start_s - judge.LINE_SLACK_S <= time_s <= end_s + judge.LINE_SLACK_S
            yield float(trace.at(time_s, "confidence") or 0), is_right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("traces", type=Path)
    options = parser.parse_args()
    sys.path.insert(0, str(options.corpus))
    sys.dont_write_bytecode = True
    judge = importlib.import_module("judge")
    for kind, groups in KINDS.items():
        bins: list[list[bool]] = [[] for _ in EDGES]
        for case in judge.table(options.corpus / "cases.tsv"):
            if case["group"] in groups:
                trace = judge.Trace(options.traces / case["group"] / f"{case['case']}.tsv")
                verdicts = place_verdicts if case["truth"] else line_verdicts
                for confidence, is_right in verdicts(judge, options.corpus, case, trace):
                    bins[bisect_right(EDGES, confidence) - 1].append(is_right)
        for edge, rights in zip(EDGES, bins, strict=True):
            share = 100 * sum(rights) / max(len(rights), 1)
            print(f"{kind:14} from {edge:.2f}: {share:5.1f}% right in {len(rights) * judge.GRID_S:.0f} s")


if __name__ == "__main__":
    main()

"""The CPU time of score following, beside that of pymatchmaker's `arzt` and `skf`. See docs/speed.md."""

import argparse
import contextlib
import importlib
import io
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BENCH = ["cargo", "bench", "--quiet", "--package", "souffleur", "--bench", "engine", "--"]
# How many times our CPU time each must take at least.
FLOORS = {"arzt": 10.0, "skf": 30.0}


def our_cpu_s(built: Path | None, score: Path, audio: Path) -> float:
    command = [*([str(built.resolve())] if built else BENCH), "--recording", str(score), str(audio)]
    return float(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout)


def their_cpu_s(method: str, score: Path, audio: Path) -> float:
    """Making the follower reads the score and decodes the audio, and is not timed."""
    with contextlib.redirect_stdout(io.StringIO()):
        follower = importlib.import_module("matchmaker").Matchmaker(score, audio, input_type="audio", method=method)
        start_s = time.process_time()
        positions = list(follower.run(verbose=False))
        cpu_s = time.process_time() - start_s
    if not positions:
        sys.exit(f"{method} gave no position for {audio}")
    return cpu_s


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="folders, each with a score.mid and an audio.ogg")
    parser.add_argument("--built", type=Path, help="the engine benchmark, if cargo is not to build it")
    arguments = parser.parse_args()
    cases = [(case.resolve() / "score.mid", case.resolve() / "audio.ogg") for case in arguments.cases]
    # A first run also imports and compiles code.
    for method in FLOORS:
        their_cpu_s(method, *cases[0])
    holds = True
    for score, audio in cases:
        length_s = importlib.import_module("soundfile").info(audio).duration
        ours_s = our_cpu_s(arguments.built, score, audio)
        print(f"{audio.parent.name}, {length_s:.0f} s\n  souffleur {100 * ours_s / length_s:6.2f}% of one core")
        for method, floor in FLOORS.items():
            theirs_s = their_cpu_s(method, score, audio)
            print(f"  {method:9} {100 * theirs_s / length_s:6.2f}%: {theirs_s / ours_s:.0f} times (floor {floor:.0f})")
            holds &= theirs_s >= floor * ours_s
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Degrades the corpus as a stage would, and scores the follower on it and on the clean recordings.

Needs ffmpeg and espeak-ng. The degraded audio stays in FOLDER, and is used again by the next run.
"""

import argparse
import csv
import json
import subprocess
import sys
import wave
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
Row = dict[str, str]

RATE_HZ = 22_050
GROUPS = ["instrument", "drums", "lied", "song", "text-mix-en", "text-solo"]
REVERBERATION_S = 1.2
CROWD_DB = -10
BLEED_DB = -6
HUM_DB = -20
CLIPPED_SHARE = 0.1
CHATTER = "Did you see them last year? I think the bar is over there. No, she said half past nine. What a lovely hall."


def decode(source: Path | str, *options: str, data: bytes | None = None) -> Samples:
    command = [
        "ffmpeg",
        "-v",
        "error",
        "-i",
        str(source),
        *options,
        "-ac",
        "1",
        "-ar",
        str(RATE_HZ),
        "-f",
        "f32le",
        "-",
    ]
    raw = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return np.frombuffer(raw, np.float32).astype(np.float64)


def mixed(music: Samples, other: Samples, level_db: float) -> Samples:
    other = np.resize(other, len(music))
    return np.asarray(music + other * 10 ** (level_db / 20) * music.std() / other.std())


def room(music: Samples) -> Samples:
    """As much reverberation as direct sound."""
    time_s = np.arange(int(REVERBERATION_S * RATE_HZ)) / RATE_HZ
    tail = np.random.default_rng(1).normal(size=len(time_s)) * 10 ** (-3 * time_s / REVERBERATION_S) * (time_s > 0.01)
    size = 1 << (len(music) + len(tail)).bit_length()
    return mixed(music, np.fft.irfft(np.fft.rfft(music, size) * np.fft.rfft(tail, size))[: len(music)], 0)


@cache
def babble() -> Samples:
    random, crowd = np.random.default_rng(2), np.zeros(40 * RATE_HZ)
    for voice in ["m1", "m2", "m3", "m4", "f1", "f2", "f3", "f4"] * 2:
        command = ["espeak-ng", "--stdout", "-v", f"en+{voice}", "-s", str(random.integers(130, 200)), CHATTER]
        talk = decode("-", data=subprocess.run(command, capture_output=True, check=True).stdout)
        crowd += np.roll(np.resize(talk, len(crowd)), random.integers(len(crowd))) * random.uniform(0.4, 1)
    return room(crowd)


def hum(music: Samples, mains_hz: int) -> Samples:
    turns = 2 * np.pi * mains_hz * np.arange(RATE_HZ) / RATE_HZ
    return mixed(music, np.sum([np.sin(rank * turns + rank**2) / rank for rank in range(1, 16)], axis=0), HUM_DB)


def clipped(music: Samples) -> Samples:
    limit = float(np.quantile(abs(music), 1 - CLIPPED_SHARE))
    return music.clip(-limit, limit)


def conditions(corpus: Path) -> dict[str, Callable[[Samples], Samples]]:
    band = decode(corpus / "data/takes-a/fdps_2.ogg", "-af", "pan=mono|c0=c0")
    return {
        "clean": lambda music: music,
        "room": room,
        "crowd": lambda music: mixed(music, babble(), CROWD_DB),
        "bleed": lambda music: mixed(music, room(band), BLEED_DB),
        "clipping": clipped,
        "hum-50": lambda music: hum(music, 50),
        "hum-60": lambda music: hum(music, 60),
    }


def read_table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def write_table(path: Path, rows: list[Row]) -> str:
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    path.write_text("".join("\t".join(line) + "\n" for line in lines), encoding="utf-8")
    return str(path)


def write_audio(path: Path, samples: Samples) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes((samples / abs(samples).max() * 32_000).astype("<i2").tobytes())


def degraded_cases(corpus: Path, folder: Path, seconds: float, every: int, groups: list[str]) -> list[Row]:
    cases, all_conditions, listed = [], conditions(corpus), read_table(corpus / "cases.tsv")
    for group in groups:
        members = [case for case in listed if case["group"] == group]
        for case in members[:: every if len(members) > 3 else 1]:
            music, stem = decode(corpus / case["audio"], "-t", str(seconds)), f"{case['case']}-{seconds:.0f}"
            common = case | {"song": str(corpus / case["song"])}
            for labels in filter(case.get, ["truth", "words"]):
                rows = [row for row in read_table(corpus / case[labels]) if float(row["time_s"]) < seconds - 2]
                common[labels] = write_table(folder / f"{stem}-{labels}.tsv", rows)
            for name, degrade in all_conditions.items():
                # In the other groups the microphone hears the band already.
                if name != "bleed" or group == "text-solo":
                    audio = folder / f"{stem}-{name}.wav"
                    if not audio.exists():
                        write_audio(audio, degrade(music))
                    cases.append(common | {"group": f"{group}.{name}", "audio": str(audio)})
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ["corpus", "binary", "folder"]:
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--seconds", type=float, default=600, help="hear only this much of each recording")
    parser.add_argument("--every", type=int, default=1, help="take only every n-th case of the larger groups")
    parser.add_argument("--groups", nargs="+", default=GROUPS)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    cases = degraded_cases(options.corpus, options.folder, options.seconds, options.every, options.groups)
    table, results = write_table(options.folder / "cases.tsv", cases), options.folder / "figures.json"
    judge = [sys.executable, options.corpus / "judge.py", "--bin", options.binary, "--cases", table, "--json", results]
    subprocess.run(judge, check=True, stdout=subprocess.DEVNULL)
    print(f"{'':24}on_track  change  locked  locked_wrong  shown_line")
    figures = json.loads(results.read_text())
    for name, row in figures.items():
        change = row["on_track"] - figures[name.split(".")[0] + ".clean"]["on_track"]
        gate = f"{row['locked']:8.1f}{row.get('locked_wrong', 0):14.1f}"
        shown = f"{row['shown_line']:12.1f}" if "shown_line" in row else ""
        print(f"{name:24}{row['on_track']:8.1f}{change:+8.1f}{gate}{shown}")


if __name__ == "__main__":
    main()

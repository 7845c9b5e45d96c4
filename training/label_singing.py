"""Gathers the real singing: PJS with its published phone labels, and Turkish with pitch and voice presence only."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pyworld

import corpora
import phones
from envelope import Utterance, analyse

# The later songs belong to the evaluation.
PJS_SONGS = range(1, 81)
PJS_PHONES = {"r": "dx", "N": "n", "h": "hh", "j": "jh", "ts": "t s", "pau": "sil", "pau0": "sil", "cl": "sil"}
PJS_PHONES |= {f"{first}y": f"{PJS_PHONES.get(first, first)} y" for first in "krnghmbp"}


def with_pitch(path: Path, speaker: str, language: str) -> Utterance:
    utterance = analyse(corpora.load(path), speaker, language)
    wave = utterance.wave / 32768
    rough, times = pyworld.dio(wave, corpora.RATE_HZ, 70, 900, frame_period=10, speed=4, allowed_range=0.15)
    f0_hz = pyworld.stonemask(wave, rough, times + 0.005, corpora.RATE_HZ)
    utterance.f0_hz = f0_hz[: len(utterance.envelope)].astype(np.float32)
    return utterance


def pjs(root: Path, song: int) -> Utterance | None:
    name = f"pjs{song:03}"
    path = root / "TEST/PJS/pjs/00-svs-world/downloads/PJS_corpus_ver1.1" / name / f"{name}_song.wav"
    if not path.is_file():
        return None
    utterance = with_pitch(path, "pjs", "ja")
    segments = []
    after_vowel = True
    for line in (root / "pjs-manual-labels" / "lab" / f"{name}.lab").read_text().splitlines():
        start, end, symbol = line.split()
        parts = PJS_PHONES.get(symbol, symbol.lower()).split()
        edges = np.minimum(np.rint(np.linspace(int(start), int(end), len(parts) + 1) / 1e5), len(utterance.envelope))
        for part, first, last in zip(parts, edges, edges[1:]):
            if last > first:
                segments.append((phones.INDEX[part], first, last - first, after_vowel))
                after_vowel = phones.is_vowel(phones.INDEX[part]) or part == "sil"
    utterance.segments = np.array(segments, np.int32)
    return utterance


def main(root: Path, work: Path) -> None:
    sung = [utterance for song in PJS_SONGS if (utterance := pjs(root, song))]
    for path in sorted((root / "turkish-makam-acapella-sections-dataset").glob("*/*.wav")):
        sung.append(with_pitch(path, f"makam-{path.parent.name}", "tr"))
    (work / "singing.pkl").write_bytes(pickle.dumps(sung))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

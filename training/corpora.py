"""Lists the recordings of each corpus. README.md says where each comes from."""

import csv
import gzip
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd
from pathlib import Path

import numpy as np
import soundfile
from G722 import G722
from numpy.typing import NDArray
from scipy.signal import resample_poly

RATE_HZ = 16000
Wave = NDArray[np.float32]


@dataclass(frozen=True)
class Recording:
    path: Path
    speaker: str
    language: str
    text: str


def load(path: Path) -> Wave:
    """Mono samples at RATE_HZ."""
    if path.suffix == ".g722":
        return np.asarray(G722(RATE_HZ, 64000).decode(path.read_bytes()), np.float32) / np.float32(32768)
    if path.suffix == ".m4a":
        command = ["ffmpeg", "-v", "error", "-i", str(path), "-ac", "1", "-ar", str(RATE_HZ), "-f", "f32le", "-"]
        return np.frombuffer(subprocess.run(command, check=True, capture_output=True).stdout, np.float32)
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    common = gcd(rate, RATE_HZ)
    mono = samples.mean(axis=1)
    return np.asarray(mono if rate == RATE_HZ else resample_poly(mono, RATE_HZ // common, rate // common), np.float32)


def librispeech(root: Path) -> Iterator[Recording]:
    for corpus in ("Voice-Age", "speech-preprocessing-librispeech"):
        for transcript in sorted((root / corpus).rglob("*.trans.txt")):
            for line in transcript.read_text().splitlines():
                name, text = line.split(" ", 1)
                yield Recording(transcript.with_name(f"{name}.flac"), f"libri-{name.split('-')[0]}", "en", text)


def speechocean(root: Path) -> Iterator[Recording]:
    for part in ("train", "test"):
        for line in (root / "speechocean762" / part / "text").read_text().splitlines():
            name, text = line.split(None, 1)
            path = root / "speechocean762" / "WAVE" / f"SPEAKER{name[1:5]}" / f"{name}.WAV"
            yield Recording(path, f"ocean-{name[1:5]}", "en", text)


def kathleen(root: Path) -> Iterator[Recording]:
    for path in sorted((root / "dataset-voice-kathleen" / "data").glob("*.wav"))[::3]:
        yield Recording(path, "kathleen", "en", path.with_suffix(".txt").read_text().strip())


def common_voice(root: Path, language: str) -> Iterator[Recording]:
    folder = root / "rsample-100-cv-corpus-6.1-2020-12-11" / language
    with open(folder / "validated.tsv", encoding="utf-8", newline="") as file:
        for row in csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            yield Recording(folder / "clips" / row[1], f"cv-{language}-{row[0][:8]}", language[:2], row[2])


def asterisk(language: str) -> Iterator[Recording]:
    folder = next(Path("/usr/share/asterisk/sounds").glob(f"{language}_*_*"))
    script = Path(f"/usr/share/doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz")
    for line in gzip.decompress(script.read_bytes()).decode("utf-8", "replace").splitlines():
        name, _, text = line.partition(":")
        if text.strip() and not any(mark in text for mark in "[(<*#"):
            yield Recording(folder / f"{name.strip()}.g722", f"asterisk-{language}", language, text.strip())


def kerstin(root: Path) -> Iterator[Recording]:
    folder = root / "dataset-voice-kerstin"
    for line in (folder / "metadata.csv").read_text().splitlines()[::3]:
        name, text = line.split("|", 1)
        yield Recording(next(folder.glob(f"*/{name}.flac"), folder / name), "kerstin", "de", text)


def japanese_words(root: Path) -> Iterator[Recording]:
    for path in sorted((root / "japanese-vocabulary-pronunciation-audio/lib/ogg").glob("*【*】.ogg"))[::3]:
        yield Recording(path, "tofugu", "ja", path.stem.split("【")[1].rstrip("】"))


def mandarin_words(root: Path) -> Iterator[Recording]:
    for path in sorted((root / "audio-cmn/96k/hsk").glob("cmn-??.mp3"))[::4]:
        yield Recording(path, "audio-cmn", "zh", path.stem.removeprefix("cmn-"))


def english(root: Path) -> list[Recording]:
    found = [*librispeech(root), *speechocean(root), *kathleen(root), *common_voice(root, "en")]
    return [recording for recording in found if recording.path.is_file()]

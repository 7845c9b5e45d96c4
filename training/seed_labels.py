"""Labels a part of LibriSpeech with pocketsphinx, to start our own much faster aligner."""

import pickle
import sys
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder

import corpora
import phones

EVERY_NTH = 8


def label(decoder: Decoder, recording: corpora.Recording) -> list[tuple[int, int]]:
    """(phone, length in 10 ms frames), with diphthongs split."""
    raw = (corpora.load(recording.path) * 32767).astype(np.int16).tobytes()
    decoder.set_align_text(recording.text.lower())
    for second_pass in (False, True):
        if second_pass:
            decoder.set_alignment()
        decoder.start_utt()
        decoder.process_raw(raw, full_utt=True)
        decoder.end_utt()
    segments = []
    for word in decoder.get_alignment():
        for phone in word:
            parts = phones.from_arpabet(phone.name)
            glide = max(1, round(phone.duration * 0.4)) if len(parts) == 2 else 0
            segments += list(zip(parts, (phone.duration - glide, glide)))
    return segments


def main(root: Path, work: Path) -> None:
    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL", topn=2)
    labels = {}
    for recording in list(corpora.librispeech(root))[::EVERY_NTH]:
        try:
            labels[recording.path.name] = label(decoder, recording)
        except RuntimeError:
            continue  # a word that the lexicon lacks
    (work / "seed_labels.pkl").write_bytes(pickle.dumps(labels))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

"""Labels the other languages, and the English that the lexicon lacks, by the plugin's rules."""

import json
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

import corpora
import phones
from aligner import Aligner, Sentence
from envelope import analyse
from label_english import lexicon_sentence, read_lexicon

KEPT_SHARE = {"en": 0.93, "es": 0.85, "de": 0.85, "fr": 0.8, "ja": 0.85, "it": 0.85, "pt": 0.8, "zh": 0.8}
# The aligner learnt English only.
STAND_INS = {"ue": "u i uh ih", "oe": "er uh ah", "x": "hh k g", "dx": "d r l"}
# Utterances of a word or two are joined, or their clips would be mostly silence.
SHORTEST_S = 3.5


def pronounce(program: Path, recordings: list[corpora.Recording]) -> Iterator[tuple[corpora.Recording, Sentence]]:
    recordings = [
        recording for recording in recordings if recording.path.is_file() and re.search(r"\w", recording.text)
    ]
    # As timed lines, of which none is taken for a heading or a remark.
    with tempfile.NamedTemporaryFile("w", suffix=".lrc", encoding="utf-8") as file:
        for second, recording in enumerate(recordings):
            print(f"[{second // 60:02}:{second % 60:02}.00]", *re.findall(r"[\w'’]+", recording.text), file=file)
        file.flush()
        command = [str(program), "inspect", file.name, "--json", "--language", recordings[0].language]
        report = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    assert len(report["lines"]) == len(recordings)
    sentences: list[Sentence] = [[] for _ in recordings]
    for word in report["words"]:
        if word["phones"]:
            sentences[word["line"] - 1].append([[phones.INDEX[name] for name in way.split()] for way in word["phones"]])
    unreadable = {word["line"] - 1 for word in report["unpronounceable"]}
    yield from (pair for line, pair in enumerate(zip(recordings, sentences)) if line not in unreadable)


def joined(spoken: Iterator[tuple[corpora.Recording, Sentence]]) -> Iterator[tuple[str, corpora.Wave, Sentence]]:
    speaker, wave, words = "", np.zeros(0, np.float32), Sentence()
    for recording, sentence in spoken:
        if len(wave) and (recording.speaker != speaker or len(wave) > SHORTEST_S * corpora.RATE_HZ):
            yield speaker, wave, words
            wave, words = wave[:0], []
        speaker, wave, words = recording.speaker, np.append(wave, corpora.load(recording.path)), words + sentence
    yield speaker, wave, words


def main(root: Path, work: Path, program: Path) -> None:
    torch.set_num_threads(1)
    aligner: Aligner = pickle.loads((work / "aligner.pkl").read_bytes())
    stand_ins = {phones.INDEX[name]: [phones.INDEX[p] for p in alike.split()] for name, alike in STAND_INS.items()}
    lexicon = read_lexicon()
    for recordings in (
        [*corpora.asterisk("es"), *corpora.common_voice(root, "es")],
        [*corpora.asterisk("fr"), *corpora.common_voice(root, "fr")],
        [*corpora.kerstin(root), *corpora.common_voice(root, "de")],
        [*corpora.japanese_words(root), *corpora.common_voice(root, "ja")],
        [*corpora.asterisk("it"), *corpora.common_voice(root, "it")],
        [*corpora.common_voice(root, "pt")],
        [*corpora.mandarin_words(root), *corpora.common_voice(root, "zh-CN"), *corpora.common_voice(root, "zh-TW")],
        [recording for recording in corpora.librispeech(root) if not lexicon_sentence(lexicon, recording.text)],
    ):
        language, scored = recordings[0].language, []
        for speaker, wave, sentence in joined(pronounce(program, recordings)):
            utterance = analyse(wave, speaker, language)
            scored.append((aligner.align(utterance, sentence, stand_ins), utterance))
        scored.sort(key=lambda pair: -pair[0])
        kept = [utterance for _, utterance in scored[: int(len(scored) * KEPT_SHARE[language])]]
        hours = sum(len(utterance.envelope) for utterance in kept) / 360_000
        print(f"{language}: {hours:.2f} h, median fit {scored[len(scored) // 2][0]:.2f}", flush=True)
        (work / f"speech_{language}_by_rule.pkl").write_bytes(pickle.dumps(kept))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))

"""Analyses the English speech, and labels its phones."""

import pickle
import re
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pocketsphinx
import torch

import corpora
import phones
from aligner import Aligner, Sentence
from envelope import Utterance, analyse

# The share of each corpus that is kept, best fit first. Learners often say other phones than the text has.
KEPT_SHARE = {"libri": 0.98, "ocean": 0.55, "kathleen": 0.9, "cv": 0.7}


def read_lexicon() -> dict[str, list[list[int]]]:
    lexicon = defaultdict(list)
    for line in Path(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict")).read_text().splitlines():
        word, *symbols = line.split()
        lexicon[word.split("(")[0]].append([phone for symbol in symbols for phone in phones.from_arpabet(symbol)])
    return lexicon


def lexicon_sentence(lexicon: dict[str, list[list[int]]], text: str) -> Sentence:
    """Empty if the lexicon lacks a word."""
    words = re.findall(r"[a-z0-9']+", text.lower())
    return [lexicon[word] for word in words] if all(word in lexicon for word in words) else []


def best_fitting(aligner: Aligner, spoken: list[tuple[Utterance, Sentence]]) -> list[Utterance]:
    by_corpus = defaultdict(list)
    for utterance, sentence in spoken:
        by_corpus[utterance.speaker.split("-")[0]].append((aligner.align(utterance, sentence), utterance))
    kept = []
    for corpus, scored in by_corpus.items():
        scored.sort(key=lambda pair: -pair[0])
        scored = scored[: int(len(scored) * KEPT_SHARE[corpus])]
        hours = sum(len(utterance.envelope) for _, utterance in scored) / 360_000
        print(f"{corpus}: {hours:.2f} h, median fit {scored[len(scored) // 2][0]:.2f}", flush=True)
        kept += [utterance for _, utterance in scored]
    return kept


def main(root: Path, work: Path) -> None:
    torch.set_num_threads(1)
    lexicon = read_lexicon()
    seed_labels = pickle.loads((work / "seed_labels.pkl").read_bytes())
    spoken, seeds = [], []
    for recording in corpora.english(root):
        sentence = lexicon_sentence(lexicon, recording.text)
        if not sentence:
            continue
        utterance = analyse(corpora.load(recording.path), recording.speaker, "en")
        spoken.append((utterance, sentence))
        if recording.path.name in seed_labels:
            utterance.segments = np.array([(p, 0, n, 0) for p, n in seed_labels[recording.path.name]], np.int32)
            seeds.append(utterance)
    aligner = Aligner()
    aligner.train(seeds, 1500)
    aligner.train(best_fitting(aligner, spoken[::4]), 2500)
    (work / "aligner.pkl").write_bytes(pickle.dumps(aligner))
    with open(work / "speech_en.pkl", "wb") as file:
        pickle.dump(best_fitting(aligner, spoken), file)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

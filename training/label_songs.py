"""Labels real English singing whose lyrics are known, by what the ears hear of it. Run it again with better ears."""

import difflib
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

import aligner
import corpora
import features
import model_file
import phones
from envelope import Utterance, analyse
from label_english import lexicon_sentence, read_lexicon
from late import encoder, mel
from voices import states_of

# Nepers a frame, below the ears' free choice: what it costs to call a voice "none of the lines".
OTHER_WORDS_COST = 1.5
FEWEST_PHONES = 8
WINDOW_FRAMES, MARGIN_FRAMES, BLOCK_FRAMES = 756, 18, encoder.LARGEST_BLOCK_FRAMES
SILENT_SHARE = 0.01
SILENCE = (20.0 * (torch.arange(phones.STATE_COUNT) == 0)).log_softmax(0)
# Both ears describe the moment this many frames back.
DELAY_FRAMES = 4
OTHER_WORDS = len(phones.PHONES)
Floats = NDArray[np.float32]


def lehrer(root: Path) -> Iterator[tuple[str, Path, str]]:
    site = root / "tom-lehrer-songs-mirror"
    sheets = {path.stem: path for path in site.rglob("*.pdf") if not path.stem.endswith("music")}
    for path in sorted(site.rglob("*.mp3")):
        title = re.sub(r"^\d+-|-\d$", "", path.stem).lower()
        for name in difflib.get_close_matches(title, sheets, 1, 0.7):
            text = subprocess.run(["pdftotext", sheets[name], "-"], check=True, capture_output=True, text=True).stdout
            yield "lehrer", path, text


def stems(root: Path) -> Iterator[tuple[str, Path, str]]:
    for path in sorted((root / "everythingisremixed/src").glob("*/*VOX LEAD_mobile.m4a")):
        notes = (root / "everythingisfree/src" / path.parent.name / "README.md").read_text()
        yield "stems", path, notes.partition("Lyrics\n")[2].split("```")[1]


def late_log_states(ear: encoder.LateEar, wave: corpora.Wave) -> Floats:
    """In windows, each of which begins a little before the frames that are taken from it."""
    mels, parts = torch.from_numpy(mel.log_mel(wave)), []
    for start in range(0, len(mels) // 2, WINDOW_FRAMES - 2 * MARGIN_FRAMES):
        first = max(start - MARGIN_FRAMES, 0)
        end = start + WINDOW_FRAMES - MARGIN_FRAMES
        # The stems are mostly silence, which is not worth the time.
        is_silent = np.abs(wave[first * features.HOP : end * features.HOP]).max() < SILENT_SHARE * np.abs(wave).max()
        window = mels[None, 2 * first : 2 * end]
        heard = SILENCE.expand(window.shape[1] // 2, -1) if is_silent else ear(window, BLOCK_FRAMES)[0, :, 0]
        parts.append(heard[start - first :][: WINDOW_FRAMES - 2 * MARGIN_FRAMES])
    return np.asarray(torch.cat(parts).numpy())


def line_graph(lines: list[aligner.Sentence]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """As `aligner.build_graph`, where any line may follow any other. The third column is the line, from 1."""
    states, edges = [(OTHER_WORDS, 0, 0)], []
    for number, line in enumerate(lines, 1):
        ends = [0]
        for word in line:
            starts, ends = ends, []
            for pronunciation in word:
                last = starts
                for phone in pronunciation:
                    segment = len(states)
                    for _ in range(2 if phones.is_vowel(phone) else 1):
                        edges += [(source, len(states)) for source in last]
                        last = [len(states)]
                        states.append((phone, segment, number))
                ends += last
            edges += [(source, len(states)) for source in ends]
            ends.append(len(states))
            states.append((0, len(states), number))
        edges += [(source, 0) for source in ends[:-1]]
    edges.append((0, len(states)))
    states.append((OTHER_WORDS, 0, 0))
    return np.array(states, np.int32), np.array(edges, np.int32)


def aligned(log_states: Floats, lines: list[aligner.Sentence]) -> NDArray[np.uint8]:
    """A phone state for every 10 ms."""
    by_phone = np.concatenate([log_states[:, :1], np.logaddexp(log_states[:, 1::2], log_states[:, 2::2])], 1)
    scores = by_phone - 0.5 * np.log(np.exp(by_phone).mean(axis=0) + 2e-3)
    scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -7)
    scores = np.concatenate([scores, np.maximum(scores[:, :1], -OTHER_WORDS_COST)], 1).astype(np.float32)
    states, edges = line_graph(lines)
    phone, segment, line = states[aligner.viterbi(scores, np.ascontiguousarray(states[:, 0]), edges)].T
    starts = np.flatnonzero(np.diff(segment, prepend=-1))
    rows = np.stack([phone[starts] % OTHER_WORDS, 2 * starts, 2 * np.diff(starts, append=len(phone))], 1)
    labels = states_of(rows, 2 * len(phone))
    labels[np.repeat((line == 0) & (log_states[:, 0] < np.log(0.6)), 2)] = phones.UNLABELLED
    return labels


def main(root: Path, work: Path) -> None:
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    lexicon, quick, late = read_lexicon(), model_file.read(), None
    if (work / "late_best.pt").exists():
        late = encoder.LateEar(encoder.Encoder())
        late.load_state_dict(torch.load(work / "late_best.pt")[0])
    songs: list[Utterance] = []
    for singer, path, text in [*lehrer(root), *stems(root)]:
        lines = [lexicon_sentence(lexicon, line) for line in dict.fromkeys(text.replace("’", "'").splitlines())]
        lines = [line for line in lines if sum(len(word[0]) for word in line) >= FEWEST_PHONES]
        wave = corpora.load(path)
        wave = wave[: len(wave) // features.HOP * features.HOP]
        logits = quick(torch.from_numpy(features.scaled(features.levels_db(wave)))[:, None])[:, : phones.STATE_COUNT]
        log_states = logits.log_softmax(1).numpy()
        if late is not None:
            log_states = torch.from_numpy(0.3 * log_states + 0.7 * late_log_states(late, wave)).log_softmax(1).numpy()
        song = analyse(wave[: -DELAY_FRAMES * features.HOP], singer, "en")
        song.states = aligned(log_states[DELAY_FRAMES:], lines)
        unlabelled = np.mean(song.states == phones.UNLABELLED)
        print(f"{path.name}: {np.mean(song.states > 0) - unlabelled:.0%} placed, {unlabelled:.0%} not", flush=True)
        songs.append(song)
    (work / "songs.pkl").write_bytes(pickle.dumps(songs))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

"""A small forced aligner for clean speech: a frame classifier and a Viterbi pass."""

import itertools

import numpy as np
import torch
from numba import njit
from numpy.typing import NDArray

import phones
import precision
from envelope import POINTS, Utterance

# A sentence: for each word, its pronunciations.
Sentence = list[list[list[int]]]

CONTEXT = np.array([-9, -6, -4, -2, -1, 0, 1, 2, 4, 6, 9])
BRIEF = {phones.INDEX[name] for name in ("yy", "ww", "dx")}


def features(utterance: Utterance) -> NDArray[np.float32]:
    envelope = utterance.envelope.astype(np.float32).reshape(-1, POINTS // 2, 2).mean(axis=2)
    loudness = envelope.mean(axis=1)
    envelope = np.maximum(envelope - envelope[loudness >= np.median(loudness)].mean(axis=0), -70) / 25
    envelope[:, 0] = utterance.periodicity / 128 - 1
    return np.asarray(np.pad(envelope, ((9, 9), (0, 0)), "edge"), np.float32)


def frame_phones(utterance: Utterance) -> NDArray[np.int32]:
    labels = np.repeat(utterance.segments[:, 0], utterance.segments[:, 2])[: len(utterance.envelope)]
    return np.pad(labels, (0, len(utterance.envelope) - len(labels)))


class Aligner:
    def __init__(self) -> None:
        sizes = [len(CONTEXT) * POINTS // 2, 256, 256]
        hidden = [layer for a, b in itertools.pairwise(sizes) for layer in (torch.nn.Linear(a, b), torch.nn.ReLU())]
        self.net = torch.nn.Sequential(*hidden, torch.nn.Linear(sizes[-1], len(phones.PHONES)))
        self.log_prior = np.zeros(len(phones.PHONES), np.float32)

    def train(self, utterances: list[Utterance], steps: int) -> None:
        inputs = np.concatenate([features(utterance) for utterance in utterances])
        labels = np.concatenate([np.pad(frame_phones(u), 9, constant_values=-1) for u in utterances])
        usable = np.flatnonzero(labels >= 0)
        counts = np.bincount(labels[usable], minlength=len(phones.PHONES)) + 100
        self.log_prior = np.log(counts / counts.sum()).astype(np.float32)
        optimiser = torch.optim.AdamW(self.net.parameters(), fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps)
        random = np.random.default_rng(0)
        bands = np.arange(POINTS // 2)
        for _ in range(steps):
            rows = usable[random.integers(len(usable), size=768)]
            # Moving the formants lets a net trained on adults hear children.
            warped = np.clip(np.rint(bands * random.uniform(0.88, 1.06)).astype(int), 0, bands[-1])
            batch = torch.from_numpy(inputs[rows[:, None] + CONTEXT]) @ torch.eye(len(bands))[:, warped]
            with precision.fastest():
                logits = self.net(batch.flatten(1))
            torch.nn.functional.cross_entropy(logits.float(), torch.from_numpy(labels[rows]).long()).backward()
            optimiser.step()
            schedule.step()
            optimiser.zero_grad()

    def align(self, utterance: Utterance, sentence: Sentence, stand_ins: dict[int, list[int]] | None = None) -> float:
        """Sets the utterance's segments. Returns how far, for each spoken frame, they are from the net's free choice.

        `stand_ins` names, for a phone that the net never learnt, the phones that it sounds like.
        """
        rows = np.arange(len(utterance.envelope))[:, None] + 9 + CONTEXT
        with torch.no_grad(), precision.fastest():
            logits = self.net(torch.from_numpy(features(utterance)[rows]).flatten(1))
        scores = logits.float().log_softmax(1).numpy() - 0.6 * self.log_prior
        for phone, alike in (stand_ins or {}).items():
            scores[:, phone] = scores[:, alike].max(axis=1)
        scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -12)

        states, edges = build_graph(sentence)
        path = viterbi(scores, np.ascontiguousarray(states[:, 0]), edges)
        starts = np.flatnonzero(np.diff(states[path, 1], prepend=-1))
        lengths = np.diff(starts, append=len(path))
        first = states[path[starts]]
        utterance.segments = np.stack([first[:, 0], starts, lengths, first[:, 2]], axis=1).astype(np.int32)
        if path[0] != 0:
            return -np.inf
        return float(scores[np.arange(len(path)), states[path, 0]].sum() / max((states[path, 0] > 0).sum(), 1))


def build_graph(sentence: Sentence) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """States as (phone, segment id, starts a word), and edges as (from, to). Chains of states set least lengths."""
    states = [(0, 0, 0)]
    edges: list[tuple[int, int]] = []

    def add(phone: int, frames: int, starts_word: bool, sources: list[int]) -> list[int]:
        segment = len(states)
        for _ in range(frames):
            edges.extend((source, len(states)) for source in sources)
            sources = [len(states)]
            states.append((phone, segment, int(starts_word)))
        return sources

    ends = [0]
    for number, word in enumerate(sentence):
        if number:
            ends = ends + add(0, 8, False, ends)
        starts, ends = ends, []
        for pronunciation in word:
            last = starts
            for place, phone in enumerate(pronunciation):
                last = add(phone, 2 if phone in BRIEF else 3, place == 0, last)
            ends += last
    add(0, 1, False, ends)
    return np.array(states, np.int32), np.array(edges, np.int32)


@njit(cache=True)
def viterbi(scores: NDArray[np.float32], phone: NDArray[np.int32], edges: NDArray[np.int32]) -> NDArray[np.int32]:
    best = np.full(len(phone), -1e9, np.float32)
    best[0] = 0
    source = np.empty((len(scores), len(phone)), np.int32)
    for frame in range(len(scores)):
        new = best.copy()
        source[frame] = np.arange(len(phone))
        for edge in range(len(edges)):
            start, end = edges[edge, 0], edges[edge, 1]
            if best[start] > new[end]:
                new[end] = best[start]
                source[frame, end] = start
        for state in range(len(phone)):
            best[state] = new[state] + scores[frame, phone[state]]
    path = np.empty(len(scores), np.int32)
    path[-1] = len(phone) - 1
    for frame in range(len(scores) - 1, 0, -1):
        path[frame - 1] = source[frame, path[frame]]
    return path

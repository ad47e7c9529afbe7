"""Beam search, for all the sentences of a batch in step."""

from collections.abc import Sequence

import torch

from workbench.models.neural.seq2seq.constraints import forbidden, still_unmet
from workbench.models.neural.seq2seq.decoder import Memory, SymbolDecoder
from workbench.models.neural.seq2seq.symbols import WORD, Prefix
from workbench.trees.constraints import in_terms_of
from workbench.trees.sentence import Sentence

Written = tuple[list[int], float]  # symbols, and their log probability


def best_sequences(
    decoder: SymbolDecoder,
    memory: Memory,
    sentences: Sequence[Sentence],
    categories: Sequence[str],
    width: int,
    most_openings: int,
) -> list[list[Written]]:
    """A hypothesis that has had its last word stays in the beam, by a WORD that costs nothing."""
    device = memory.words.device
    count = len(sentences)
    prefixes = [Prefix()] * (count * width)
    goals = [len(sentence.words) for sentence in sentences for _ in range(width)]
    given = (tuple(in_terms_of(categories, sentence.brackets)) for sentence in sentences)
    unmet = [brackets for brackets in given for _ in range(width)]
    scores = torch.full((count, width), -torch.inf, device=device)
    scores[:, 0] = 0
    first_rows = width * torch.arange(count, device=device)[:, None]
    state = None
    steps = []  # for each hypothesis: the one before it, and the symbol, if it added any
    is_done = [False] * len(prefixes)
    while not all(is_done):
        facts = torch.tensor([prefix.facts(most_openings) for prefix in prefixes], device=device)
        of_next, state = decoder(memory, facts.view(count, width, 1, -1), state)
        of_next = of_next.view(count * width, -1)
        if any(unmet):
            pairs = zip(prefixes, unmet, strict=True)
            bans = [forbidden(*each, categories, most_openings) for each in pairs]
            of_next[torch.tensor(bans, device=device)] = -torch.inf
        done = torch.tensor(is_done, device=device)
        of_next[done] = -torch.inf
        of_next[done, WORD] = 0
        scores, best = (scores.view(-1, 1) + of_next).view(count, -1).topk(width)
        parents = (first_rows + best // of_next.shape[1]).flatten()
        state = state[0][:, parents], state[1][:, parents]
        is_possible = scores.isfinite().flatten().tolist()
        choices = zip(parents.tolist(), (best % of_next.shape[1]).flatten().tolist(), strict=True)
        step = [(parent, None if is_done[parent] else symbol) for parent, symbol in choices]
        steps.append(step)
        if any(unmet):
            unmet = [
                still_unmet(prefixes[parent], symbol or WORD, unmet[parent], categories)
                for parent, symbol in step
            ]
        prefixes = [
            prefixes[parent] if symbol is None else prefixes[parent].after(symbol)
            for parent, symbol in step
        ]
        is_done = [
            prefix.words == goal or not possible
            for prefix, goal, possible in zip(prefixes, goals, is_possible, strict=True)
        ]

    def symbols_of(row: int) -> list[int]:
        backwards = []
        for step in reversed(steps):
            row, symbol = step[row]
            if symbol is not None:
                backwards.append(symbol)
        return backwards[::-1]

    return [
        [
            (symbols_of(sentence * width + rank), score)
            for rank, score in enumerate(of_sentence)
            if score > -torch.inf
        ]
        for sentence, of_sentence in enumerate(scores.tolist())
    ]

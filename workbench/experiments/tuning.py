"""The grammar engineer's loop: propose a change, try it on held-out trees, keep or drop it."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from workbench.experiments.ablation import Condition, Design, Settings
from workbench.experiments.mining import Candidate, mine
from workbench.models.model import Progress, Search
from workbench.models.parsing import Parser
from workbench.problems import WorkbenchError, silenced
from workbench.scoring.brackets import percentage
from workbench.scoring.parseval import Scorer
from workbench.transforms.items import ITEMS, Item
from workbench.transforms.transform import Transform
from workbench.transforms.variant import Variant, parse_variant, spelled_out
from workbench.trees.corpus import Corpus
from workbench.trees.folds import make_folds
from workbench.trees.splits import Split

# Roughly in the order of what each tends to gain.
GENERAL = (
    *("tag-parent", "head-tag", "tag-word=20", "binarize=head", "h=1", "v=3,v-min=100"),
    *("unary-internal", "h-min=20", "v-min=20", "v=2", "v=1", "h=2", "h=0", "binarize=left"),
    *("tag-word=50", "functions=all", "no-tag-parent", "no-head-tag"),
)
DECODER = "decode=max-brackets"

LEAST_GAIN = 0.1  # of F1
_HELD_OUT = 2500  # trees; with too few for that, every training tree is held out in turn
_INNER_FOLDS = 5
_HOPELESS = -0.7  # a change that is this far behind after a third of the sentences is dropped
_MINED_IN_A_ROW = 6
_DECODER_COST = 5  # in trials


class Step(NamedTuple):
    change: str
    f1: float  # on the held-out training trees
    gain: float
    evidence: str


@dataclass
class Tuned:
    items: list[str]
    own: dict[str, Item]
    steps: list[Step] = field(default_factory=list)
    trials: int = 0

    @property
    def variant(self) -> Variant:
        return parse_variant(",".join(self.items) or "plain", self.own)


class _Judge:
    """Scores variants on trees of the training data that they were not trained on."""

    def __init__(self, train: Corpus, settings: Settings) -> None:
        if len(train) < 2 * _INNER_FOLDS:
            raise WorkbenchError(f"{train.name}: too few training trees to hold some out")
        is_large = len(train) >= 3 * _HELD_OUT
        count = max(5, len(train) // _HELD_OUT) if is_large else _INNER_FOLDS
        folds, self.rule = make_folds(train, count, settings.seed)
        if is_large:
            held_out = set(folds[0])
            rest = train.subset(index for index in range(len(train)) if index not in held_out)
            split, self.rule = Split(rest, train.subset(folds[0])), f"one of {self.rule}"
        else:
            split = Split(train, train, folds=folds)
        self._design = Design(split, Scorer(split.test, settings.max_length), settings)

    def counts(
        self, variant: Variant, rival: Sequence[tuple[int, int]] = ()
    ) -> list[tuple[int, int]] | None:
        """The numerator and denominator of F1 for each portion; None if the rival is far ahead."""
        design, found = self._design, []
        portions = 3 if len(design.positions) == 1 else 1
        for job, positions in zip(design.jobs(variant, Condition()), design.positions, strict=True):
            parser = Parser(
                job.data.train(variant, job.resources.jobs), job.resources, Search(exact=job.exact)
            )
            for portion in range(portions):
                trees = [parse.tree for parse in parser.parse(job.sentences[portion::portions])]
                found.append(
                    design.scorer.f1_counts(positions[portion::portions], trees, variant.merges)
                )
                if (
                    rival
                    and 3 * len(found) >= len(rival)
                    and f1(found) - f1(rival[: len(found)]) < _HOPELESS
                ):
                    return None
        return found


def f1(counts: Sequence[tuple[int, int]]) -> float:
    return percentage(sum(part for part, _ in counts), sum(whole for _, whole in counts))


class Tuner:
    def __init__(self, train: Corpus, start: Variant, settings: Settings, english: bool) -> None:
        self._train, self._settings, self._english = train, settings, english
        with silenced():  # the final report gives the notices about scoring
            self._judge = _Judge(train, settings)
        self.held_out = self._judge.rule
        self.tuned = Tuned(spelled_out(start.name, start.own), dict(start.own))
        self._tried: set[str] = set()  # variants
        self._mined: set[str] = set(ITEMS) | set(start.own)

    def suggestions(self, most: int, per_category: int = 2) -> list[Candidate]:
        trees = self._train.trees
        return mine(
            trees,
            Transform.fit(self.tuned.variant, self._settings.heads, trees),
            self._mined,
            most,
            per_category,
        )

    def _built_in(self) -> list[str]:
        english = [
            name
            for name, item in ITEMS.items()
            if self._english and item.is_english and self._marks(name)
        ]
        return [*GENERAL[:4], *english, *GENERAL[4:]]

    def _marks(self, item: str) -> bool:
        transform = Transform(parse_variant(item), self._settings.heads, {})
        nodes = (
            node for tree in self._train.trees[:1000] for node in transform.linked(tree).nodes()
        )
        return any(transform.label(node).marks for node in nodes)

    def _proposals(self) -> Iterator[tuple[str, Item | None, str]]:
        """Built-in items and mined splits by turns, for as long as there is anything new to try."""
        built_in, trials = iter(self._built_in()), -1
        while trials < (trials := self.tuned.trials):
            if not (some := list(islice(built_in, 2 * _MINED_IN_A_ROW))):
                built_in = iter(self._built_in())
            yield from ((item, None, "") for item in some)
            # One for each category, since its other candidates may say the same thing.
            for item, _, _, evidence in self.suggestions(_MINED_IN_A_ROW, per_category=1):
                self._mined.add(item.name)
                yield item.name, item, evidence

    def run(self, seconds: float, progress: Progress) -> Iterator[Tuned]:
        """Gives the result so far after each step. Stops in time for the final report."""
        started, tuned = time.monotonic(), self.tuned
        with silenced():
            best = self._judge.counts(tuned.variant) or []
        tuned.steps.append(Step(tuned.variant.name, f1(best), 0.0, ""))
        self._tried.add(tuned.variant.canonical)
        yield tuned
        trial_seconds = time.monotonic() - started
        proposals = self._proposals()

        def time_left() -> float:
            return seconds - (time.monotonic() - started)

        def attempt(change: str, item: Item | None, evidence: str) -> bool:
            nonlocal best, trial_seconds
            own = tuned.own | ({item.name: item} if item else {})
            items = spelled_out(",".join([*tuned.items, change]), own)
            variant = parse_variant(",".join(items) or "plain", own)
            if variant.canonical in self._tried:
                return False
            self._tried.add(variant.canonical)
            progress(
                f"F1 {f1(best):.2f} after {tuned.trials} trials; trying {change}",
                1 - time_left() / seconds,
            )
            before = time.monotonic()
            with silenced():
                counts = self._judge.counts(variant, best)
            tuned.trials, trial_seconds = (
                tuned.trials + 1,
                (trial_seconds + time.monotonic() - before) / 2,
            )
            if counts is None or f1(counts) - f1(best) < LEAST_GAIN:
                return False
            tuned.steps.append(Step(change, f1(counts), f1(counts) - f1(best), evidence))
            tuned.items, tuned.own, best = items, own, counts
            return True

        while time_left() > min(0.5 * seconds, (2 * _DECODER_COST + 2) * trial_seconds):
            if (proposal := next(proposals, None)) is None:
                break
            if attempt(*proposal):
                yield tuned
        # Last, since it makes every later trial several times as slow.
        if time_left() > _DECODER_COST * trial_seconds and attempt(DECODER, None, ""):
            yield tuned

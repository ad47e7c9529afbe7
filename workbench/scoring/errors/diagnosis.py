"""Where one system's errors are: by class, label, length, rule and sentence."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from workbench.corpora.slices import length_range
from workbench.corpora.statistics import rule_text
from workbench.corpora.unmatched import report_absent
from workbench.scoring.brackets.parseval import Analysis, BracketScore
from workbench.scoring.brackets.spans import Bracket, crosses, spans
from workbench.scoring.diagnosis import Case, Diagnosis, Records, Wrong, confusions
from workbench.scoring.errors.classes import FAILED, classes_for, classify
from workbench.scoring.errors.edits import Edit, find_edits
from workbench.scoring.errors.roles import Roles, roles_in
from workbench.scoring.percentages import percentage
from workbench.trees.structures import PHRASES
from workbench.trees.tree import Tree, is_failed_parse


class BracketCase(Case):
    structure = PHRASES

    def __init__(self, number: int, gold: Analysis, test: Analysis, roles: Roles) -> None:
        self.number = number
        self.roles = roles
        self.gold = gold
        self.test = test
        self.missing = Counter(gold.brackets) - Counter(test.brackets)
        self.extra = Counter(test.brackets) - Counter(gold.brackets)
        self.wrong = self.missing.total() + self.extra.total()
        self.twin: BracketCase | None = None  # another system's, with the same brackets

    @cached_property
    def scored_positions(self) -> list[int]:
        return [position for position, kept in enumerate(self.gold.kept) if kept]

    @cached_property
    def errors(self) -> list["Error"]:
        if self.twin:
            return self.twin.errors
        tags = [self.gold.leaves[position].label.category for position in self.scored_positions]
        failed = is_failed_parse(self.test.tree)
        edits = find_edits(self.gold.brackets, self.test.brackets, tags)
        return [Error(FAILED if failed else classify(edit, self.roles), edit) for edit in edits]

    def text(self, start: int = 0, end: int | None = None) -> str:
        """The words from one scored word up to another, with the punctuation between."""
        leaves = self.gold.leaves
        if end is not None:
            leaves = leaves[self.scored_positions[start] : self.scored_positions[end - 1] + 1]
        return " ".join(leaf.word for leaf in leaves)

    def wrong_parts(self) -> Iterator[Wrong]:
        for kind, edit in self.errors:
            for side, brackets in (("missing", edit.missing), ("extra", edit.extra)):
                yield from (Wrong((side, each), each.label, kind) for each in brackets)

    def marks(self) -> dict[Tree, str]:
        """The wrong phrases of both trees: "missing", "extra", or "crossing", a kind of extra."""
        marks = {}
        for side, wrong, mark in (
            (self.gold, self.missing, "missing"),
            (self.test, self.extra, "extra"),
        ):
            unmarked = wrong.copy()
            for node, bracket in zip(side.phrases, side.brackets, strict=True):
                if unmarked[bracket]:
                    unmarked[bracket] -= 1
                    is_crossing = side is self.test and any(
                        crosses(bracket, b) for b in self.missing
                    )
                    marks[node] = "crossing" if is_crossing else mark
        return marks


class Error(NamedTuple):
    kind: str
    edit: Edit


def scores(matched: int, gold: int, test: int) -> dict[str, float]:
    return {
        "precision": percentage(matched, test),
        "recall": percentage(matched, gold),
        "f1": percentage(2 * matched, gold + test),
    }


def roles_of(score: BracketScore) -> Roles:
    return roles_in([gold.tree for gold in score.gold], score.labels_by_role)


def diagnose(scores: Iterable[BracketScore]) -> list["BracketDiagnosis"]:
    """Systems that give a sentence the same brackets share the search for its edits."""
    searched: dict[tuple[int, tuple[Bracket, ...]], BracketCase] = {}
    diagnoses = []
    for score in scores:
        cases = []
        roles = roles_of(score)
        numbers = score.rows["sentence"].tolist()
        for number, gold, test in zip(numbers, score.gold, score.parses, strict=True):
            case = BracketCase(number, gold, test, roles)
            first = searched.setdefault((id(gold), tuple(test.brackets)), case)
            case.twin = None if first is case else first
            cases.append(case)
        diagnoses.append(BracketDiagnosis(score, cases, roles))
    return diagnoses


class BracketDiagnosis(Diagnosis[BracketCase]):
    score: BracketScore

    def __init__(self, score: BracketScore, cases: list[BracketCase], roles: Roles) -> None:
        self.score = score
        self.roles = roles
        self.cases = cases

    def classes(self) -> Records:
        """The costliest first. Fixing a class supplies its missing brackets and drops its extra."""
        summary = self.score.summary
        matched, gold, test = (summary[f"{name}_brackets"] for name in ("matched", "gold", "test"))
        edits: dict[str, list[Edit]] = {name: [] for name in classes_for(self.roles)}
        for case in self.cases:
            for kind, edit in case.errors:
                edits.setdefault(kind, []).append(edit)
        # A phrase with a gap is one bracket to the score, but an edit counts each of its parts.
        all_missing = sum(case.missing.total() for case in self.cases)
        all_extra = sum(case.extra.total() for case in self.cases)
        records: Records = []
        for name, found in edits.items():
            missing = sum(len(e.missing) for e in found)
            extra = sum(len(e.extra) for e in found)
            supplied = missing and missing * (gold - matched) / all_missing
            dropped = extra and extra * (test - matched) / all_extra
            fixed = scores(matched + supplied, gold, test + supplied - dropped)["f1"]
            record = {"class": name, "errors": len(found), "brackets": missing + extra}
            share = percentage(missing + extra, all_missing + all_extra)
            record |= {"missing": missing, "extra": extra, "share": share, "f1_if_fixed": fixed}
            records.append(record | {"gain": fixed - summary["f1"]})
        return sorted(records, key=lambda record: -record["brackets"])

    def labels(self) -> Records:
        """The labels with most wrong brackets come first."""
        gold = Counter(bracket.label for case in self.cases for bracket in case.gold.brackets)
        test = Counter(bracket.label for case in self.cases for bracket in case.test.brackets)
        missing = Counter(b.label for case in self.cases for b in case.missing.elements())
        records: Records = [
            {"label": label, "gold": gold[label], "test": test[label], "missing": missing[label]}
            | {"extra": test[label] - gold[label] + missing[label]}
            | scores(gold[label] - missing[label], gold[label], test[label])
            for label in sorted(gold | test)
        ]
        return sorted(records, key=lambda record: -record["missing"] - record["extra"])

    def lengths(self) -> Records:
        rows = self.score.rows
        ranges = rows["length"].map(length_range)
        return [
            {"length": name, "sentences": len(group)}
            | scores(*(group[count].sum() for count in ("matched", "gold", "test")))
            | {"exact": percentage(group["exact"].sum(), len(group))}
            for name in dict.fromkeys(map(length_range, sorted(rows["length"])))
            for group in [rows[ranges == name]]
        ]

    def label_confusions(self) -> Records:
        """A missing and an extra bracket over the same words."""
        return confusions(pair for case in self.cases for pair in _confused_labels(case))

    def tag_confusions(self) -> Records:
        return confusions(
            (gold.label.category, test.label.category, gold.word)
            for case in self.cases
            for gold, test, kept in zip(
                case.gold.leaves, case.test.leaves, case.gold.kept, strict=False
            )
            if kept and gold.label.category != test.label.category
        )

    @cached_property
    def rules(self) -> tuple[Records, Records]:
        """The rules that only the gold tree has over a span, and those that only the parse has."""
        uses: tuple[Counter[str], ...] = Counter(), Counter()
        alone: tuple[Counter[str], ...] = Counter(), Counter()
        for case in self.cases:
            placed = _placed_rules(case.gold.tree), _placed_rules(case.test.tree)
            for side in (0, 1):
                uses[side].update(rule for rule, _, _ in placed[side].elements())
                alone[side].update(
                    rule for rule, _, _ in (placed[side] - placed[1 - side]).elements()
                )
        missed, invented = (
            [
                {"rule": rule, "count": count, "uses": uses[side][rule]}
                | {"share": percentage(count, uses[side][rule])}
                for rule, count in alone[side].most_common()
            ]
            for side in (0, 1)
        )
        return missed, invented

    def checked_label(self, label: str) -> str:
        report_absent("--label", [label], [each["label"] for each in self.labels()], "bracket")
        return label


def _confused_labels(case: BracketCase) -> Iterator[tuple[str, str, str]]:
    extra = list(case.extra.elements())
    for gold in case.missing.elements():
        if test := next((bracket for bracket in extra if bracket[1:] == gold[1:]), None):
            extra.remove(test)
            yield gold.label, test.label, case.text(gold.start, gold.end)


def _placed_rules(tree: Tree) -> Counter[tuple[str, int, int]]:
    return Counter(
        (rule_text(node), start, end) for node, start, end in spans(tree)[1] if node.children
    )

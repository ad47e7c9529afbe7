"""Finding phrases; and tagging, whose flat trees are read, written and scored like any others."""

from collections.abc import Callable, Sequence
from typing import Any

from workbench.corpora.annotation_errors import bracket_errors
from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.sentences import Entry
from workbench.corpora.statistics import BracketInventory
from workbench.formats.dialects import Dialect
from workbench.formats.house_style import HouseStyle
from workbench.formats.leaf_forms import lost_words
from workbench.formats.nltk_trees import to_nltk
from workbench.formats.reparsing import (
    asides_of,
    with_given_labels,
    with_metadata_of,
    within_open_phrases,
)
from workbench.formats.writing import one_line
from workbench.problems import Notices, WorkbenchError, listed, notice
from workbench.scoring.agreement.brackets import BracketAgreement
from workbench.scoring.brackets.conventions import scorer_for
from workbench.scoring.brackets.full_trees import Wanted
from workbench.scoring.brackets.parseval import BracketScore, BracketScorer
from workbench.scoring.dependencies.conventions import refuse_ud
from workbench.scoring.doubts.brackets import bracket_questions
from workbench.scoring.errors.diagnosis import diagnose
from workbench.scoring.metrics import F1, TAGGING, Metric
from workbench.scoring.options import ScoreOptions
from workbench.scoring.scorer import Scorer
from workbench.tasks.task import Task
from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules
from workbench.trees.shift_reduce import shift_reduce
from workbench.trees.sourced import SourcedTree
from workbench.trees.structures import PHRASES, TAGS
from workbench.trees.tree import Tree, with_identifier
from workbench.variants.plans import LADDER
from workbench.variants.variant import Variant


def _phrase_count(tree: Tree) -> int:
    return sum(not node.word for node in clean(tree).nodes())


class PhraseTask(Task):
    structure = PHRASES
    agreement = BracketAgreement
    inventory = BracketInventory
    annotation_errors = staticmethod(bracket_errors)
    diagnose = staticmethod(diagnose)
    questions = staticmethod(bracket_questions)
    derivation = staticmethod(shift_reduce)

    def usual_variants(self) -> Sequence[str]:
        return LADDER

    def usual_model(self, corpus: Corpus) -> str:
        return "v=2,h=2,tag-parent"

    def as_phrases(self, corpus: Corpus, heads: HeadRules | None) -> tuple[Corpus, HeadRules]:
        return corpus, head_rules_for(corpus, heads)

    def scorer_of_files(
        self, gold: Corpus, outputs: Sequence[Corpus], options: ScoreOptions
    ) -> Scorer:
        refuse_ud(gold, options)
        return scorer_for(gold, outputs, options)

    def scorer_of_variants(
        self, gold: Corpus, variants: Sequence[Variant], options: ScoreOptions, heads: HeadRules
    ) -> Scorer:
        refuse_ud(gold, options)
        singles = [single for variant in variants for single in variant.singles]
        restored = {wrapper.restores for single in singles for wrapper in single.wrappers}
        wanted = Wanted(
            options.functions or "functions" in restored, options.empty or "empty" in restored
        )
        scored_heads = heads if options.dependencies else None
        return BracketScorer(gold, options.max_length, heads=scored_heads, wanted=wanted)

    def scorer_to_explain(
        self, gold: Corpus, options: ScoreOptions, only: Sequence[int]
    ) -> tuple[Scorer, Sequence[Tree]]:
        scorer = BracketScorer(gold, options.max_length, only)
        return scorer, scorer.trees

    def metric_of(self, variant: Variant) -> Metric:
        return F1

    def metrics(self, scorer: Scorer, scores: Sequence[BracketScore]) -> Sequence[Metric]:
        """A system that gives no phrases is a tagger."""
        are_taggers = [score.gives_only_tags for score in scores]
        if all(are_taggers):
            return [TAGGING, *scorer.metrics]
        return [*scorer.metrics, TAGGING] if any(are_taggers) else scorer.metrics

    def to_parse(self, entries: list[Entry]) -> list[Entry]:
        if entry := next((each for each in entries if each.sentence.arcs), None):
            raise WorkbenchError(f"{entry.place}: a parser of phrases cannot keep given heads")
        return entries

    def written(
        self, entry: Entry, parse: Tree, dialect: Dialect | None, with_ids: bool, told: Notices
    ) -> Tree:
        as_read = with_identifier(parse, "any,.1") if with_ids else parse
        if dialect and (words := lost_words(dialect, as_read)):
            plain = "identified" if with_ids else "penn"
            notice(
                f"{entry.place}: the model's dialect takes {listed(words)} for an empty element; "
                f"to keep it as a word, read this parse with --dialect {plain}"
            )
        if entry.given is None:
            return parse
        if entry.is_closed:
            parse = within_open_phrases(parse, entry.given)
        elif not isinstance(entry.source, str) and _phrase_count(parse) > _phrase_count(
            entry.given
        ):
            message = (
                "the parse has new brackets; --keep-all adds them only where a label ends in ?"
            )
            told.once(entry.place, message)
        return with_given_labels(parse, entry.given)

    def text(self, tree: Tree, spelled: Callable[[Tree], Tree]) -> str:
        return one_line(spelled(tree)) + "\n"

    def notes_in(self, tree: SourcedTree) -> list[str]:
        return [one_line(aside.node) for aside in asides_of(tree, with_empty=False)]

    def merged_text(
        self, tree: Tree, first: SourcedTree, comments: Sequence[str], style: HouseStyle
    ) -> str:
        if tree is first:
            text = style.as_written(first.as_written)
        else:
            text = style.text(with_metadata_of(first, tree))
        before, after = (map(style.of_interlude, each) for each in (first.before, first.after))
        return "\n".join([*before, *comments, text, *after]) + "\n"

    def to_nltk(self, tree: Tree, typed: str = "") -> Any:
        return to_nltk(tree)


class TagTask(PhraseTask):
    structure = TAGS

    def metric_of(self, variant: Variant) -> Metric:
        """A table of taggers may have parsers in it too."""
        return TAGGING if variant.structure == self.structure else F1

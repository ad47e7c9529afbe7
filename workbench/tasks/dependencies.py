"""Finding each word's head and relation. Head rules turn bracketed trees into those."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, cast

from workbench.corpora.arc_checks import arc_errors
from workbench.corpora.corpus import Corpus
from workbench.corpora.sentences import Entry
from workbench.corpora.statistics import ArcInventory
from workbench.formats.conll import (
    NEW_PARAGRAPH,
    NO_HEAD,
    NO_SPACE_AFTER,
    as_parse_of,
    conll_text,
    numbered_sentence,
    other_columns,
    text_alone,
    without_old_graph,
)
from workbench.formats.dialects import Dialect
from workbench.formats.house_style import HouseStyle
from workbench.formats.markup import markup_comment
from workbench.formats.nltk_trees import to_dependency_graph
from workbench.formats.sentences import as_typed
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.wrappers.arcs.phrases import as_bracketed, bare_tag_rules
from workbench.problems import Notices, UsageError, WorkbenchError, listed, notice, silenced
from workbench.scoring.agreement.arcs import ArcAgreement
from workbench.scoring.brackets.conventions import scoring_heads
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.scoring.dependencies.conventions import arc_scorer, arc_scorer_for
from workbench.scoring.dependencies.diagnosis import ArcDiagnosis
from workbench.scoring.dependencies.scorer import ArcScore, ArcScorer, Convention
from workbench.scoring.diagnosis import Records
from workbench.scoring.doubts.arcs import arc_questions
from workbench.scoring.metrics import LAS, Metric
from workbench.scoring.options import ScoreOptions
from workbench.scoring.scorer import Score, Scorer
from workbench.tasks.task import Task
from workbench.trees.accents import composed
from workbench.trees.dependencies import (
    BLANK,
    DependencyTree,
    OtherLine,
    Token,
    as_dependencies,
    leaf_spelling,
)
from workbench.trees.heads import HeadRules
from workbench.trees.structures import DEPENDENCIES, PHRASES
from workbench.trees.tree import Tree
from workbench.variants.registry import kinds_for
from workbench.variants.variant import Variant


class DependencyTask(Task):
    structure = DEPENDENCIES
    refused_flags = ("--to indented", "--to discbracket", "--to export", "--ids", "--probabilities")
    agreement = ArcAgreement
    inventory = ArcInventory
    annotation_errors = staticmethod(arc_errors)
    questions = staticmethod(arc_questions)
    scorer_of_files = staticmethod(arc_scorer_for)

    def usual_variants(self) -> Sequence[str]:
        return kinds_for(self.structure)

    def usual_model(self, corpus: Corpus) -> str:
        columns = (tree.filled_columns() for tree in corpus.dependency_trees)
        has_morphology = any(each & {"LEMMA", "FEATS"} for each in columns)
        parser = self.usual_variants()[0]
        return f"{parser},{MORPHOLOGY.name}" if has_morphology else parser

    def as_phrases(self, corpus: Corpus, heads: HeadRules | None) -> tuple[Corpus, HeadRules]:
        phrases = as_bracketed(corpus)
        return phrases, bare_tag_rules(phrases.trees)

    def scorer_of_variants(
        self, gold: Corpus, variants: Sequence[Variant], options: ScoreOptions, heads: HeadRules
    ) -> Scorer:
        if merging := next((variant for variant in variants if variant.merges), None):
            raise UsageError(
                f"'{merging.name}' merges labels, so its relations cannot be set beside a "
                "dependency parser's; give it a table of its own, with --dependencies"
            )
        return arc_scorer(gold, options.max_length, options, heads)

    def scorer_to_explain(
        self, gold: Corpus, options: ScoreOptions, only: Sequence[int]
    ) -> tuple[Scorer, Sequence[Tree]]:
        """Every word and every subtype counts, since a model is trained to find them all."""
        heads = scoring_heads(gold, gold.run, options)
        convention = Convention(ud=False, punctuation=options.punctuation_tags or frozenset())
        scorer = ArcScorer(gold, options.max_length, convention, heads, only)
        return scorer, [as_dependencies(tree, heads) for tree in scorer.trees]

    def metric_of(self, variant: Variant) -> Metric:
        return LAS

    def prefixes(self, metric: Metric, is_main: bool) -> list[str]:
        """LAS also keeps the keys that it has beside F1."""
        return ["", f"{metric.key}_"] if is_main else [f"{metric.key}_"]

    def row_details(
        self, scorer: Scorer, score: Score, variant: Variant, seconds: float
    ) -> dict[str, Any]:
        details: dict[str, Any] = {"words_per_second": int(score.rows["length"].sum()) / seconds}
        # UD's scorer gives 100 for a column that both files lack, which would mislead in a table.
        columns = cast(ArcScorer, scorer).tag_columns
        details |= {name: None for name, is_filled in columns.items() if not is_filled}
        if scorer.corpus.structure == PHRASES:
            details["f1"] = None
        if variant.structure == PHRASES:
            with silenced():  # the scorer of arcs has given the notices
                of_brackets = BracketScorer(scorer.corpus, scorer.max_length)
                details["f1"] = of_brackets.score(score.trees, counts_only=True).summary["f1"]
        return details

    def diagnose(self, scores: Sequence[ArcScore]) -> list[ArcDiagnosis]:
        return list(map(ArcDiagnosis, scores))

    def to_parse(self, entries: list[Entry]) -> list[Entry]:
        if entry := next((each for each in entries if each.sentence.brackets), None):
            raise WorkbenchError(
                f"{entry.place}: a parser of dependencies cannot keep given brackets; it keeps "
                "the heads of --input conllu --keep"
            )
        return [_for_arcs(entry) for entry in entries if _has_words(entry)]

    def written(
        self,
        entry: Entry,
        parse: DependencyTree,
        dialect: Dialect | None,
        with_ids: bool,
        told: Notices,
    ) -> Tree:
        source = entry.source
        if not isinstance(source, DependencyTree):
            if entry.offsets:
                written = _raw_sentence(entry).with_parse(parse)
            else:
                written = as_parse_of(source, parse, entry.number)
            if any(token.word != composed(token.word) for token in written.tokens):
                told.once(entry.place, "accents are written composed (NFC), as CoNLL-U requires")
            return _with_markup(written, entry)
        if entry.given:
            return _completed(source, parse)
        predicted = parse.filled_columns()
        if "LEMMA" in predicted:  # a whole sentence may rightly be without features
            predicted.add("FEATS")
        kept = source.filled_columns() - predicted
        for column in sorted(kept & {"UPOS", "XPOS"}):
            message = f"the model predicts no {column}, so the input's is kept as it is"
            told.once(entry.place, message)
        cleared = without_old_graph(source)
        if (cleared.tokens, cleared.other_lines) != (source.tokens, source.other_lines):
            told.once(entry.place, "DEPS and empty nodes belong to the old tree, and are left out")
        if columns := told.new([name for name in other_columns(cleared) if name not in predicted]):
            notice(f"{entry.place}: copied from the input, and not predicted: {', '.join(columns)}")
        return cleared.with_parse(parse, kept)

    def stored(self, gold: Tree, parse: DependencyTree, number: int) -> Tree:
        """It gets the gold file's tokens, which UD's scorer needs, and none of its annotation."""
        if isinstance(gold, DependencyTree):
            return text_alone(gold).with_parse(parse)
        tokens = [token._replace(word=composed(token.word)) for token in parse.tokens]
        return numbered_sentence(tokens, number).with_parse(parse)

    def text(self, tree: Tree, spelled: Callable[[Tree], Tree]) -> str:
        return conll_text(as_dependencies(tree))

    def notes_in(self, tree: DependencyTree) -> list[str]:
        misc = enumerate((token.misc for token in tree.tokens), 1)
        return [f"word {number} has {own}" for number, own in misc if own != BLANK]

    def merged_text(
        self,
        tree: DependencyTree,
        first: DependencyTree,
        comments: Sequence[str],
        style: HouseStyle,
    ) -> str:
        own = tree.other_lines[len(tree.comments) :]
        lines = [OtherLine(0, comment) for comment in (*first.comments, *comments)]
        pairs = zip(tree.tokens, first.tokens, strict=True)
        tokens = [token._replace(word=old.word, misc=old.misc) for token, old in pairs]
        return conll_text(DependencyTree(tokens, [*lines, *own]))

    def to_nltk(self, tree: DependencyTree, typed: str = "") -> Any:
        return to_dependency_graph(as_parse_of(typed, tree, 1) if typed else tree)

    def derivation(self, tree: Tree) -> Records:
        raise WorkbenchError("a parser that scores arcs has no chart or actions to show")


def _raw_sentence(entry: Entry) -> DependencyTree:
    """CoNLL-U has the tokens as they were typed, and says which had no space after them."""
    # To UD's scorer, a space without width is a character of the token before it.
    unseen = list(entry.zero_width or [""] * len(entry.typed))
    gaps = [following[0] - word[1] for word, following in pairwise(entry.offsets or ())]
    is_joined = [gap == len(own) for gap, own in zip(gaps, unseen, strict=False)]
    spacing = [NO_SPACE_AFTER if each else BLANK for each in [*is_joined, False]]
    ranges = [
        each._replace(form=each.form + unseen[each.first], misc=spacing[each.stop - 1])
        for each in entry.multiwords
    ]
    for each in ranges:
        spacing[each.stop - 1] = BLANK
        unseen[each.first : each.stop] = [""] * (each.stop - each.first)
    tokens = [
        Token(word + own, BLANK, NO_HEAD, BLANK, misc=misc)
        for word, own, misc in zip(entry.typed, unseen, spacing, strict=True)
    ]
    sentence = numbered_sentence(tokens, entry.number, ranges=ranges)
    if entry.starts_paragraph:
        return DependencyTree(tokens, [OtherLine(0, NEW_PARAGRAPH), *sentence.other_lines])
    return sentence


def _completed(source: DependencyTree, parse: DependencyTree) -> DependencyTree:
    """Only its blanks are filled in. The parse has its heads and relations already."""
    whole = source.with_parse(parse, own={"FEATS"} & source.filled_columns())  # _ may mean none
    tokens = []
    for old, new in zip(source.tokens, whole.tokens, strict=True):
        given = {name: getattr(old, name) for name in ("tag", "universal_tag", "lemma", "features")}
        tokens.append(new._replace(**{name: own for name, own in given.items() if own != BLANK}))
    return DependencyTree(tokens, whole.other_lines)


def _with_markup(tree: DependencyTree, entry: Entry) -> DependencyTree:
    comments = [OtherLine(0, markup_comment(each)) for each in entry.markup]
    count = len(tree.comments)
    lines = [*tree.other_lines[:count], *comments, *tree.other_lines[count:]]
    return DependencyTree(tree.tokens, lines) if comments else tree


def _has_words(entry: Entry) -> bool:
    if not entry.sentence.words and entry.markup:
        texts = listed([each.text for each in entry.markup])
        notice(f"{entry.place}: left out {texts}, since CoNLL-U has no comment without a sentence")
    elif not entry.sentence.words and not isinstance(entry.source, str):
        notice(f"{entry.place}: left out, since CoNLL-U cannot hold a sentence without words")
    return bool(entry.sentence.words)


def _for_arcs(entry: Entry) -> Entry:
    """Dependency treebanks keep quotation marks as they are, and the tokenizer does not."""
    if not isinstance(entry.source, str):
        return entry
    typed = entry.typed or as_typed(entry.sentence.words, entry.source)
    words = list(map(leaf_spelling, typed))
    return entry._replace(sentence=entry.sentence._replace(words=words))

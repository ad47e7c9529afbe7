"""The job of `chart`: a sentence's CKY table, or the steps of a shift-reduce parser."""

import re

from workbench.api.sources import in_dialect_of
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.brackets import BracketParser, PieceCache
from workbench.formats.conll_reading import looks_like_conll
from workbench.formats.graphs import looks_like_penman
from workbench.formats.layout import Broken, Found, Layout
from workbench.formats.sentences import from_tokens
from workbench.models.capabilities import CellEntry, HasChart, HasTransitions, find_capable
from workbench.models.grammar.written.model import CfgModel
from workbench.models.grammar.written.recognizer import Recognizer
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel, check_suited
from workbench.problems import WorkbenchError, listed, notice
from workbench.reporting.steps import Steps
from workbench.tasks.registry import task_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree, plain_label

LONGEST_CHART = 60  # words; the table has a column for each

_TREE = re.compile(r"\s*(?:\(\s*)*\([^\s(]")  # a sentence has a space after its bracket


def _predicted(trained: TrainedModel, sentence: Sentence) -> Prediction:
    return next(Predictor(trained.parser, Search(jobs=1)).predict([sentence]))


def _given_tree(trained: TrainedModel, text: str) -> Tree | None:
    """It is None if the text is a sentence."""
    if not (_TREE.match(text) or looks_like_conll(text) or looks_like_penman(text)):
        return None
    if isinstance(trained.model, CfgModel):
        return _tree_as_written(text)
    corpus = read_string(text, "the tree", in_dialect_of(trained, ReadOptions()))
    check_suited(trained.variant, corpus)
    tree, *others = corpus.trees
    if others or not tree.has_words():
        raise WorkbenchError("give one tree, with words in it")
    return tree


def _tree_as_written(text: str) -> Tree:
    """A written grammar's labels are whole, and its trees have no ROOT but their own."""
    first, *others = Layout(text, BracketParser(PieceCache()), 1).items()
    if isinstance(first, Broken):
        raise WorkbenchError(f"the tree: {first.cause}")
    if others or not isinstance(first, Found):
        raise WorkbenchError("give one tree")
    return _with_whole_labels(first.tree)


def _with_whole_labels(tree: Tree) -> Tree:
    children = list(map(_with_whole_labels, tree.children))
    return Tree(plain_label(tree.label.text), children, tree.word)


def sentence_in(trained: TrainedModel, text: str) -> Sentence:
    tree = _given_tree(trained, text)
    return Sentence.of_tree(tree) if tree else from_tokens(text)


def _check_length(sentence: Sentence) -> None:
    length = len(sentence.words)
    if not 0 < length <= LONGEST_CHART:
        raise WorkbenchError(f"a chart is drawn for 1 to {LONGEST_CHART} words, not {length}")


def chart_of(
    trained: TrainedModel, sentence: Sentence, top: int | None, with_sums: bool = False
) -> list[CellEntry]:
    _check_length(sentence)
    entries = trained.require(HasChart).chart(sentence, top, Search(details=with_sums))
    if failure := _predicted(trained, sentence).failure:
        notice(f"no parse: {failure}")
    return entries


def has_actions(trained: TrainedModel) -> bool:
    return find_capable(trained.model, HasTransitions) is not None


def steps_of(trained: TrainedModel, text: str, most_steps: int) -> Steps:
    """They are a tree's; or for a sentence the best parse's, and a written grammar's search."""
    tree = _given_tree(trained, text)
    if model := find_capable(trained.model, HasTransitions):
        if tree:
            return Steps(model.system.oracle_steps(tree))
        prediction = _predicted(trained.without_wrappers, from_tokens(text))
        if prediction.failure:
            raise WorkbenchError(f"the sentence is not parsed: {prediction.failure}")
        return Steps(model.system.steps(prediction))
    derivation = task_of(trained.variant.structure).derivation
    if isinstance(trained.model, CfgModel) and not tree:
        return _with_search(trained, trained.model, from_tokens(text), most_steps)
    if tree:
        if isinstance(trained.model, CfgModel) and (lacking := trained.model.rules_lacking(tree)):
            notice(f"the grammar lacks {listed(lacking)}")
        return Steps(derivation(tree))
    prediction = _predicted(trained, from_tokens(text))
    if prediction.failure:
        raise WorkbenchError(f"no parse, so no derivation: {prediction.failure}")
    return Steps(derivation(prediction.tree))


def _with_search(
    trained: TrainedModel, model: CfgModel, sentence: Sentence, most_steps: int
) -> Steps:
    entries = chart_of(trained, sentence, top=0)
    best = _predicted(trained, sentence)
    return Steps(
        of_parse=[] if best.failure else task_of(trained.variant.structure).derivation(best.tree),
        search=Recognizer(model.grammar, sentence.words).search(most_steps),
        cky_steps=sum(len(entry.ways) for entry in entries),
    )

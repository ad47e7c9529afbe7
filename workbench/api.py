"""The commands' jobs from Python: nltk.Tree in and out, results as pandas frames."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from nltk import Tree

from workbench.experiments import ablation
from workbench.models.kinds import TrainingData
from workbench.models.model import Model, Search, Sentence
from workbench.models.parsing import Parser, Resources
from workbench.models.sentences import from_tokens, sentence_of
from workbench.models.store import load_model, save_model
from workbench.problems import UsageError, notice
from workbench.reporting.grammar import grammar_summary
from workbench.reporting.parses import parse_record
from workbench.scoring.pairing import length_limit
from workbench.scoring.parseval import Scorer, scoring_heads
from workbench.transforms import notation
from workbench.transforms.idle import report_idle_settings
from workbench.transforms.plans import chosen_variants
from workbench.transforms.splits import function_item, read_splits
from workbench.transforms.transform import Transform
from workbench.transforms.variant import DEFAULT_VARIANT, OwnItems, describe_items, parse_variant
from workbench.trees.clean import clean
from workbench.trees.corpus import Corpus
from workbench.trees.heads import read_head_rules
from workbench.trees.interop import from_nltk, to_nltk
from workbench.trees.reader import DETECT_ALL, ReadOptions, read_corpus, read_parses
from workbench.trees.splits import Split, choose_split

PathLike = str | os.PathLike[str]
Trees: TypeAlias = PathLike | Tree | Iterable[Tree]  # a PATH as commands take it, or trees
# A TOML file of splits, or names for functions that mark an nltk.ParentedTree node.
Splits: TypeAlias = PathLike | Mapping[str, Callable[[Any], object]] | None
Tokens = str | Sequence[str] | Sequence[tuple[str, str]]


def _corpus(trees: Trees, name: str, options: ReadOptions = DETECT_ALL) -> Corpus:
    if isinstance(trees, str | os.PathLike):
        return read_corpus([os.fspath(trees)], options)
    return from_nltk([trees] if isinstance(trees, Tree) else trees, name, options)


def _scoring_options(punctuation: Iterable[str] | None) -> ReadOptions:
    tags = punctuation.split() if isinstance(punctuation, str) else punctuation
    return ReadOptions(punctuation=None if tags is None else frozenset(tags))


def _own_items(splits: Splits) -> OwnItems:
    if isinstance(splits, Mapping):
        return {name: function_item(name, function) for name, function in splits.items()}
    return read_splits([] if splits is None else [os.fspath(splits)])


def _sentence(tokens: Tokens) -> Sentence:
    if isinstance(tokens, str):
        return from_tokens(tokens)
    given: list[Any] = list(tokens)
    if all(isinstance(token, str) for token in given):
        return sentence_of(given)
    if all(isinstance(token, tuple | list) and len(token) == 2 for token in given):
        return sentence_of([word for word, _ in given], [tag for _, tag in given])
    raise UsageError("a sentence is a string, a list of words, or a list of (word, tag) pairs")


def read_trees(
    *paths: PathLike,
    dialect: str | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> list[Tree]:
    """The trees of files and folders, under ROOT, with their function tags and empty elements."""
    corpus = read_corpus(
        [os.fspath(path) for path in paths], ReadOptions(dialect, encoding, skip_bad)
    )
    return [to_nltk(tree) for tree in corpus.trees]


def transform(
    trees: Trees,
    variant: str | None = None,
    *,
    splits: Splits = None,
    heads: PathLike | None = None,
) -> list[Tree]:
    """The trees cleaned; with a variant, annotated and binarized as its grammar sees them."""
    source = _corpus(trees, "trees").trees
    if variant is None:
        return [to_nltk(clean(tree)) for tree in source]
    chosen = parse_variant(variant, _own_items(splits))
    rules = read_head_rules(heads)
    report_idle_settings([chosen], rules, source)
    fitted = Transform.fit(chosen, rules, source)
    return [to_nltk(fitted.apply(tree), notation.symbol_text) for tree in source]


def undo(trees: Trees) -> list[Tree]:
    """The cleaned trees from which `transform` made these."""
    corpus = _corpus(trees, "trees", notation.for_symbols(DETECT_ALL))
    return [to_nltk(notation.restore(tree)) for tree in corpus.trees]


class Grammar:
    """A trained model of any kind. Get one from `extract` or `load`."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def __repr__(self) -> str:
        return f"<Grammar {self.variant} from {self._model.provenance.trees:,} trees>"

    @property
    def variant(self) -> str:
        return self._model.transform.variant.name

    def parse(self, sentence: Tokens) -> Tree:
        """The best tree for words or (word, tag) pairs; a flat NOPARSE tree if there is none."""
        return self.parse_sents([sentence], jobs=1)[0]

    def parse_sents(
        self,
        sentences: Iterable[Tokens],
        *,
        decode: str | None = None,
        exact: bool = False,
        jobs: int | None = None,
    ) -> list[Tree]:
        """One tree for each sentence, in order."""
        if isinstance(sentences, str):
            raise UsageError("parse_sents takes a list of sentences; parse takes one")
        parser = Parser(self._model, Resources(jobs), Search(decode or "", exact))
        parses = list(parser.parse(map(_sentence, sentences)))
        for number, parse in enumerate(parses, 1):
            if parse.failure:
                notice(f"sentence {number}: no parse: {parse.failure}")
        return [to_nltk(parse.tree) for parse in parses]

    def analyse(
        self, sentence: Tokens, kbest: int = 1, *, decode: str | None = None, exact: bool = False
    ) -> dict[str, Any]:
        """What `workbench parse --json --kbest K` prints, with an nltk.Tree for each "tree"."""
        words, search = _sentence(sentence), Search(decode or "", exact, max(kbest, 1), True)
        (parse,) = Parser(self._model, Resources(1), search).parse([words])
        record = parse_record(words, parse, True)
        for entry, each in zip(
            [record, *record["kbest"]], [parse, parse, *parse.runners_up], strict=False
        ):
            entry["tree"] = to_nltk(each.tree)
        return record

    def summary(self) -> "pd.Series[Any]":
        """The variant, the training data's fingerprint, and sizes."""
        return pd.Series(grammar_summary(self._model))

    def rules(self, symbol: str | None = None) -> pd.DataFrame:
        """Rules and lexical entries with counts and probabilities: all, or one symbol's."""
        return pd.DataFrame(self._model.rules(symbol))

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Replaces an earlier model; any other file only with `force`."""
        save_model(self._model, Path(path), force)


def extract(
    trees: Trees,
    variant: str = DEFAULT_VARIANT,
    *,
    splits: Splits = None,
    heads: PathLike | None = None,
) -> Grammar:
    """Estimate a grammar."""
    chosen = parse_variant(variant, _own_items(splits))
    data = TrainingData(_corpus(trees, "trees"), read_head_rules(heads))
    report_idle_settings([chosen], data.heads, data.trees)
    return Grammar(data.train(chosen))


def load(path: PathLike) -> Grammar:
    """Open a model file."""
    return Grammar(load_model(Path(path)))


class Evaluation(NamedTuple):
    """What `evaluate` gives."""

    summary: "pd.Series[Any]"  # the keys of `workbench eval --json`
    sentences: pd.DataFrame  # one row of counts a sentence


def evaluate(
    gold: Trees,
    test: Trees,
    *,
    max_length: int | None = None,
    punctuation: Iterable[str] | None = None,
    dependencies: bool = False,
    heads: PathLike | None = None,
) -> Evaluation:
    """Score parses against gold trees. None among the parses is a failed one."""
    corpus = _corpus(gold, "gold", _scoring_options(punctuation))
    if isinstance(test, str | os.PathLike):
        parses = read_parses(os.fspath(test), DETECT_ALL)
    else:
        parses = _corpus(test, "test")
    limit = length_limit(max_length, corpus, [parses])
    scorer = Scorer(corpus, limit, heads=scoring_heads(corpus, dependencies, heads))
    score = scorer.score_corpus(parses, counts_only=True)
    return Evaluation(pd.Series(score.summary), score.rows)


def ablate(
    treebank: PathLike | None = None,
    variants: Iterable[str] = (),
    *,
    train: Trees | None = None,
    test: Trees | None = None,
    on: str | None = None,
    grid: str | None = None,
    cumulative: str | None = None,
    leave_one_out: str | None = None,
    splits: Splits = None,
    max_length: int | None = 40,
    gold_tags: bool = False,
    exact: bool = False,
    dependencies: bool = False,
    folds: int = 0,
    learning_curve: bool = False,
    seeds: int = 1,
    seed: int = 0,
    heads: PathLike | None = None,
    punctuation: Iterable[str] | None = None,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Train, parse, score and compare: a row a variant. The first is the baseline."""
    names = [variants] if isinstance(variants, str) else list(variants)
    chosen = chosen_variants(names, _own_items(splits), grid, cumulative, leave_one_out)
    options = _scoring_options(punctuation)
    if train is None and test is None:
        path = None if treebank is None else os.fspath(treebank)
        split = choose_split(path, None, None, on, seed, options, folds)
    elif train is None or test is None or treebank or on or folds:
        raise UsageError(
            "give either a treebank (with on or folds, if wanted), or both train and test"
        )
    else:
        split = Split(_corpus(train, "train", options), _corpus(test, "test", options))
    if split.is_sample:
        notice("a demonstration: the bundled sample is tiny and model-labelled")
    settings = ablation.Settings(
        max_length,
        gold_tags,
        exact,
        dependencies,
        seed,
        read_head_rules(heads),
        Resources(jobs),
        learning_curve,
        seeds,
    )
    result = ablation.ablate(split, chosen, settings)
    frame = pd.DataFrame(result.comparison.results)
    frame.attrs["seen_in_training"] = result.seen_in_training
    return frame


def variants() -> pd.DataFrame:
    """The items and presets that variants are made of."""
    return pd.DataFrame(describe_items())

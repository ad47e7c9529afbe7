"""The public functions that open a model, or take one as a model of strings."""

import os
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from nltk import CFG

from workbench.api.keywords import takes
from workbench.api.model import Grammar
from workbench.api.options import ReestimateOptions, SurprisalOptions
from workbench.api.reestimate import reestimated
from workbench.api.sentences import Text, sentences_in
from workbench.api.sources import PathLike
from workbench.api.surprisal import surprisals_of
from workbench.models.grammar.written.from_nltk import from_nltk
from workbench.models.grammar.written.model import as_model
from workbench.models.grammar.written.reader import looks_like_grammar
from workbench.models.model_file import load_model, model_from_bytes
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError
from workbench.records import checked
from workbench.reporting.surprisal import KEYS, with_words


def load(path: PathLike | CFG) -> Grammar:
    """Open a model file. Or take the text of a grammar, an nltk.CFG or an nltk.PCFG."""
    if isinstance(path, CFG):
        return Grammar(as_model(from_nltk(path)))
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected a path, rules or an nltk.CFG, found {type(path).__name__}")
    if isinstance(path, str) and looks_like_grammar(path) and not os.path.exists(path):  # noqa: PTH110
        return Grammar(model_from_bytes(path.encode(), "the grammar", "utf-8"))
    return Grammar(load_model(Path(path)))


def _trained(model: Grammar | PathLike | CFG) -> TrainedModel:
    return (model if isinstance(model, Grammar) else load(model))._trained


@takes(SurprisalOptions)
def surprisal(model: Grammar | PathLike | CFG, text: Text, **options: Any) -> pd.DataFrame:
    """A row for each word and each sentence's end, in bits. The text is a path, or sentences."""
    chosen = checked(SurprisalOptions, options)
    trained = _trained(model)
    sentences = with_words(surprisals_of(trained, sentences_in(text, trained, chosen), chosen))
    rows = chain.from_iterable(sentence.rows() for sentence in sentences)
    return pd.DataFrame(list(rows), columns=list(KEYS)).astype({"surprisal": float})


class Reestimation(NamedTuple):
    """What `reestimate` gives."""

    grammar: Grammar
    rounds: pd.DataFrame  # from round 0, which is the start


@takes(ReestimateOptions)
def reestimate(grammar: Grammar | PathLike | CFG, text: Text, **options: Any) -> Reestimation:
    """Learn a grammar's weights by inside-outside EM. The text is a path, or sentences."""
    chosen = checked(ReestimateOptions, options)
    trained = _trained(grammar)
    result = reestimated(trained, sentences_in(text, trained, chosen, with_brackets=True), chosen)
    return Reestimation(Grammar(result.trained), pd.DataFrame(result.rounds.records))

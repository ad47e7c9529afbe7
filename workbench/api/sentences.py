"""The sentences that a model is given: from a file, or from Python."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from workbench.api.options import TextOptions
from workbench.api.sources import corpus_of, in_dialect_of
from workbench.corpora.sentences import (
    Entry,
    InputForm,
    entries_of_corpus,
    entry_of_line,
    read_sentences,
)
from workbench.formats.nltk_trees import is_dependency_graph
from workbench.formats.sentences import from_tokens, sentence_of
from workbench.formats.text import Place
from workbench.formats.tokens.segmenter import RuleSegmenter, Segmenter
from workbench.models.capabilities import ChecksTags, find_lexicon
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, notice
from workbench.trees.sentence import Sentence

SentenceLike = str | Sequence[str] | Sequence[tuple[str, str]]
Text = str | os.PathLike[str] | Iterable[SentenceLike]  # a path, or sentences


def given_sentence(tokens: SentenceLike) -> Sentence:
    if isinstance(tokens, str):
        return from_tokens(tokens)
    given: list[Any] = list(tokens)
    if all(isinstance(token, str) for token in given):
        return sentence_of(given)
    if all(isinstance(token, tuple | list) and len(token) == 2 for token in given):
        return sentence_of([word for word, _ in given], [tag for _, tag in given])
    raise UsageError("a sentence is a string, a list of words, or a list of (word, tag) pairs")


def segmenter_of(trained: TrainedModel) -> Segmenter | None:
    """A written grammar has none, and nor have the oldest model files."""
    if trained.segmenter:
        return trained.segmenter
    tags = find_lexicon(trained.model, ChecksTags)
    is_learned = trained.provenance.trees > 0
    if is_learned and tags and tags.knows_tag("NOUN"):  # as Universal Dependencies have
        notice(
            "this model is from an earlier version, which did not learn its treebank's words: it "
            "finds no multiword tokens, and no words with a space in them; train it anew for those"
        )
    return RuleSegmenter(trained.tokens) if trained.tokens else None


def input_form(trained: TrainedModel, kind: str, language: str) -> InputForm:
    if language and kind != "document":
        raise UsageError("--language is for --input document")
    tags = find_lexicon(trained.model, ChecksTags)
    return InputForm(
        kind,
        language=language,
        segmenter=segmenter_of(trained) if kind in ("text", "document") else None,
        is_tag=tags.knows_tag if tags else lambda _: False,
    )


def sentences_in(
    text: Text, trained: TrainedModel, options: TextOptions, with_brackets: bool = False
) -> Iterator[list[Entry]]:
    """`with_brackets` keeps those of trees."""
    form = input_form(trained, options.input, options.language)
    if isinstance(text, str | os.PathLike):
        form = form._replace(keeps=with_brackets and options.input == "trees")
        yield from read_sentences(os.fspath(text), form, in_dialect_of(trained, options))
        return
    given = list(text)
    if any(hasattr(each, "label") or is_dependency_graph(each) for each in given):
        corpus = corpus_of(given, "the trees", in_dialect_of(trained, options))
        form = form._replace(kind=corpus.structure.form, keeps=with_brackets)
        yield list(entries_of_corpus(corpus, form, options))
        return
    if options.input in ("document", "trees", "conllu"):
        raise UsageError(f"input='{options.input}' needs the path of a file")
    entries = []
    for number, each in enumerate(given, 1):
        place = Place("the sentences", number)
        if isinstance(each, str):
            entries.append(entry_of_line(place, each, form))
        else:
            entries.append(Entry(place, number, given_sentence(each), ""))
    yield entries

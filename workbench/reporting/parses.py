"""What `workbench parse` prints for one sentence."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from workbench.corpora.sentences import Entry
from workbench.formats.conll import conll_text, new_conll_text, with_sent_id
from workbench.formats.discontinuous.export import export_text
from workbench.formats.house_style import HouseStyle, Verbatim
from workbench.formats.markup import Markup, markup_comment
from workbench.formats.reparsing import Aside, reparsed, with_asides
from workbench.formats.sources import source_at
from workbench.formats.writing import LabelText, indented, one_line, with_visible_morphology
from workbench.models.interface import Prediction
from workbench.scoring.brackets.spans import spans
from workbench.trees.clean import clean
from workbench.trees.dependencies import BLANK, DependencyTree, as_dependencies, tokens_of
from workbench.trees.gaps import numbered
from workbench.trees.sentence import Sentence
from workbench.trees.sourced import SourcedTree
from workbench.trees.tree import Label, Tree, under_root, with_identifier

_MARKUP_LABEL = Label("CODE")


def brackets_record(
    sentence: Sentence,
    parse: Prediction,
    with_runners_up: bool,
    label_text: LabelText | None = None,
) -> dict[str, Any]:
    total = parse.sentence_log_probability
    record = {
        "words": list(sentence.words),
        **_tree_record(parse, parse, label_text),
        **_morphology([(leaf.lemma, leaf.features) for leaf in parse.tree.leaves()]),
        "failure": parse.failure,
        "sentence_log_probability": total,
        "perplexity": None if total is None else math.exp(-total / len(sentence.words)),
    }
    if with_runners_up:
        ranked = [] if parse.failure else [parse, *parse.runners_up]
        record["kbest"] = [_tree_record(each, parse, label_text) for each in ranked]
    return record


def arcs_record(sentence: Sentence, parse: Prediction, *_: object) -> dict[str, Any]:
    tokens = tokens_of(parse.tree)
    return {
        "words": [token.word for token in tokens],
        "upos": [token.universal_tag for token in tokens],
        "xpos": [token.tag for token in tokens],
        "heads": [token.head for token in tokens],
        "relations": [token.relation for token in tokens],
        **_morphology([(token.lemma, token.features) for token in tokens]),
        "failure": parse.failure,
    }


def _morphology(pairs: list[tuple[str, str]]) -> dict[str, list[str]]:
    """The keys are left out where no word has a lemma or features."""
    lemmas = [lemma or BLANK for lemma, _ in pairs]
    features = [own or BLANK for _, own in pairs]
    return {"lemmas": lemmas, "features": features} if {*lemmas, *features} - {BLANK} else {}


def _tree_record(
    parse: Prediction, best: Prediction, label_text: LabelText | None
) -> dict[str, Any]:
    known = best.confidences
    phrases = spans(clean(under_root(parse.tree)))[1][1:]
    brackets = [(node.label.category, start, end) for node, start, end in phrases if start < end]
    return {
        "tree": one_line(parse.tree, label_text),
        "log_probability": parse.log_probability,
        **({} if parse.score is None else {"score": parse.score}),
        "brackets": [
            dict(zip(("label", "start", "end"), bracket, strict=True))
            | {"confidence": None if known is None else known.get(bracket, 0.0)}
            for bracket in brackets
        ],
    }


class ParseLayout(NamedTuple):
    """How `parse` writes."""

    as_json: bool = False
    as_list: bool = False
    is_indented: bool = False
    with_ids: bool = False
    with_probabilities: bool = False
    label_text: LabelText | None = None
    leaf_form: str = ""  # as in a dialect, if the model gives lemmas
    style: HouseStyle | None = None  # if trees are to be as the model's treebank has them
    is_joined: bool = False  # as discbracket, and not with the parts of phrases that have gaps
    as_export: bool = False
    id_name: str = ""
    first_id: int | None = None


def arcs_text(entry: Entry, parse: Prediction, layout: ParseLayout) -> str:
    write = conll_text if isinstance(entry.source, DependencyTree) else new_conll_text
    tree = as_dependencies(parse.tree)
    if layout.with_ids:
        tree = with_sent_id(tree, identifier_of(entry, layout))
    return write(tree).removesuffix("\n")


def brackets_text(entry: Entry, parse: Prediction, layout: ParseLayout) -> str:
    """One line; or a k-best list or an indented tree, and then a blank one."""
    if not entry.sentence.words and isinstance(entry.source, str):
        return "\n".join(map(markup_comment, entry.markup))
    parses = [parse, *(parse.runners_up if layout.as_list else ())]
    passages: list[str] = [_tree_text(entry, each, layout) for each in parses]
    if isinstance(source := entry.source, SourcedTree) and entry.style:
        before, after = (
            map(entry.style.of_interlude, own) for own in (source.before, source.after)
        )
        passages = [*before, *passages, *after]
    return "\n".join(passages) + "\n" * layout.as_list


def _tree_text(entry: Entry, parse: Prediction, layout: ParseLayout) -> str:
    if layout.as_export:
        is_named = layout.with_ids or source_at(entry.place).identifier
        identifier = _identifier(entry, layout) if is_named else ""
        comments = list(map(markup_comment, entry.markup))
        if layout.with_probabilities and parse.log_probability is not None:
            comments.append(probability_text(parse.log_probability))
        return export_text(parse.tree, entry.number, identifier, comments).rstrip("\n")
    style = entry.style or layout.style
    has_code = style is not None and _MARKUP_LABEL.category in style.dialect.metadata
    if style and parse.tree.children:
        text = _in_style(entry, parse.tree, layout, style, entry.markup if has_code else ())
    else:
        text = _in_own_style(entry, parse.tree, layout)
    if layout.with_probabilities and parse.log_probability is not None:
        tree_text = text.rstrip("\n")
        text = f"{tree_text}  # {probability_text(parse.log_probability)}{text[len(tree_text) :]}"
    return text if has_code else "\n".join([*map(markup_comment, entry.markup), text])


def _in_own_style(entry: Entry, tree: Tree, layout: ParseLayout) -> str:
    if layout.is_joined:
        tree = numbered(tree)
    if layout.leaf_form:
        tree = with_visible_morphology(tree, layout.leaf_form)
    if layout.with_ids and tree.children:
        tree = with_identifier(tree, _identifier(entry, layout))
    return (indented if layout.is_indented else one_line)(tree, layout.label_text)


def _in_style(
    entry: Entry, tree: Tree, layout: ParseLayout, style: HouseStyle, markup: Sequence[Markup]
) -> str:
    if isinstance(entry.source, SourcedTree):
        tree = reparsed(tree, entry.source, keeps_annotation=entry.given is not None)
    if markup:
        asides = [Aside(Verbatim(_MARKUP_LABEL, (), text), gap) for text, gap in markup]
        tree = with_asides(tree, asides, {})
    if layout.is_indented:
        style = replace(style, layout="indented", has_blank_lines=True)
    wants_id = layout.with_ids or (layout.style is not None and style.has_ids)
    return style.text(tree, _identifier(entry, layout) if wants_id else "")


def probability_text(log_probability: float) -> str:
    if log_probability > -700:
        return f"{math.exp(log_probability):.3g}"
    exponent, rest = divmod(log_probability / math.log(10), 1)
    return f"{10**rest:.2f}e{exponent:.0f}"


def all_parses_lines(
    entry: Entry, parses: Iterable[Prediction], layout: ParseLayout
) -> Iterator[str]:
    """Each tree as soon as it is there, and then a blank line; or one line of JSON."""
    if not layout.as_json:
        yield from (_tree_text(entry, parse, layout) for parse in parses)
        yield ""
        return
    records = [
        {"tree": one_line(tree), "log_probability": weight}
        | {"probability": None if weight is None else math.exp(weight)}
        for tree, weight, *_ in parses
    ]
    record = {"words": entry.sentence.words, "parses": records, **origin_record(entry, layout)}
    yield json.dumps(record, ensure_ascii=False)


def count_line(entry: Entry, count: int | float, layout: ParseLayout) -> str:
    sys.set_int_max_str_digits(0)
    shown = "infinite" if count == math.inf else count
    if not layout.as_json:
        return str(shown)
    record = {"words": entry.sentence.words, "count": shown, **origin_record(entry, layout)}
    return json.dumps(record, ensure_ascii=False)


def origin_record(entry: Entry, layout: ParseLayout) -> dict[str, Any]:
    origin: dict[str, Any] = {"id": _identifier(entry, layout)} if layout.with_ids else {}
    if entry.markup:
        origin["markup"] = [each._asdict() for each in entry.markup]
    if entry.offsets is not None:
        origin["offsets"] = entry.offsets
    if entry.paragraph is not None:
        origin |= {"paragraph": entry.paragraph, "line": entry.place.line}
    return origin


def _identifier(entry: Entry, layout: ParseLayout) -> str:
    """The tree's own, unless others are asked for; or one as the Penn historical corpora have."""
    identifier = source_at(entry.place).identifier
    if identifier and not layout.id_name and layout.first_id is None:
        return re.sub(r"[\s()]+", "_", identifier)
    return f"{_id_name(entry, layout)},.{_id_number(entry, layout)}"


def identifier_of(entry: Entry, layout: ParseLayout) -> str:
    return f"{_id_name(entry, layout)}-{_id_number(entry, layout)}"


def _id_name(entry: Entry, layout: ParseLayout) -> str:
    return re.sub(r"[\s()]+", "_", layout.id_name or PurePath(entry.place.file).stem)


def _id_number(entry: Entry, layout: ParseLayout) -> int:
    return entry.number if layout.first_id is None else layout.first_id + entry.number - 1


class Perplexity:
    """The perplexity is over all the sentences that have a probability."""

    def __init__(self) -> None:
        self._log_probability = 0.0
        self.tokens = 0
        self.sentences = 0

    def add(self, sentence: Sentence, parse: Prediction) -> None:
        if parse.sentence_log_probability is not None:
            self._log_probability += parse.sentence_log_probability
            self.tokens += len(sentence.words)
            self.sentences += 1

    @property
    def value(self) -> float:
        return math.exp(-self._log_probability / self.tokens)

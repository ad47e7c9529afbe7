"""Keeping what is given of a sentence, even where the model has no tree with it."""

from collections.abc import Iterator, Sequence

from workbench.models.capabilities import Judges
from workbench.models.interface import Model, NoParse, Prediction, Search
from workbench.trees.constraints import missing_arcs, missing_brackets, with_constraints, with_tags
from workbench.trees.sentence import ANY_LABEL, GivenBracket, Sentence

_MOST_TRIES = 20  # for one sentence
_REMARK = "the model has no tree with all that was given, so some of that was put in afterwards"


def predict_as_given(
    model: Model, sentences: Sequence[Sentence], search: Search
) -> Iterator[Prediction | NoParse]:
    is_final = isinstance(model, Judges) or search.derivations
    for sentence, result in zip(sentences, model.predict(sentences, search), strict=True):
        is_constrained = sentence.tags or sentence.has_structure
        if is_final or not is_constrained:
            yield result
        elif isinstance(result, Prediction):
            yield as_given(result, sentence)
        else:
            yield (None if result.refused else _backed_off(model, sentence, search)) or result


def as_given(parse: Prediction, sentence: Sentence) -> Prediction:
    """A tree that has to be changed loses its probability and its runners-up."""
    tree = with_constraints(parse.tree, sentence)
    if tree is not parse.tree:
        return Prediction(tree, failure=parse.failure, refused=parse.refused, remark=parse.remark)
    others = [
        each for each in parse.runners_up if with_constraints(each.tree, sentence) is each.tree
    ]
    return parse._replace(runners_up=others) if parse.runners_up else parse


def _backed_off(model: Model, sentence: Sentence, search: Search) -> Prediction | None:
    """From a free parse, each constraint that it lacks is added in turn, if a tree is left."""

    def parsed(looser: Sentence) -> Prediction | None:
        (result,) = model.predict([looser], search._replace(kbest=1, jobs=1))
        return result if isinstance(result, Prediction) else None

    kept = sentence._replace(brackets=(), arcs=())
    best = parsed(kept) if kept != sentence else None
    if best is None and sentence.tags:
        kept = Sentence(sentence.words)
        best = parsed(kept)
    if best is None:
        return None
    tried: set[object] = set()
    while len(tried) < _MOST_TRIES:
        step = next((each for each in _steps(kept, best, sentence) if each[0] not in tried), None)
        if step is None:
            break
        constraint, stricter = step
        tried.add(constraint)
        if found := parsed(stricter):
            kept, best = stricter, found
    tree = best.tree
    if sentence.tags and kept.tags != sentence.tags:
        tree = with_tags(tree, sentence.tags)
    return Prediction(with_constraints(tree, sentence), remark=_REMARK)


def _steps(kept: Sentence, best: Prediction, whole: Sentence) -> Iterator[tuple[object, Sentence]]:
    """Each is a constraint that the parse lacks, and the sentence that has it as well."""
    for arc in missing_arcs(best.tree, whole.arcs):
        yield arc, kept._replace(arcs=[*kept.arcs, arc])
    for bracket in missing_brackets(best.tree, whole.brackets):
        for each in (bracket, bracket._replace(category=ANY_LABEL)):
            yield each, kept._replace(brackets=_with_bracket(kept.brackets, each))
    tags = kept.tags or [""] * len(whole.words)
    for position, leaf in enumerate(best.tree.leaves() if whole.tags != tags else ()):
        if whole.tags and (tag := whole.tags[position]) not in ("", leaf.label.category):
            yield position, kept._replace(tags=[*tags[:position], tag, *tags[position + 1 :]])


def _with_bracket(brackets: Sequence[GivenBracket], new: GivenBracket) -> list[GivenBracket]:
    return sorted([*brackets, new], key=lambda bracket: (bracket.start, -bracket.end))

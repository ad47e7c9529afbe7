"""The questions about a bracketed tree: its tags, its brackets and its function tags."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.scoring.doubts.attachments import attachment_questions
from workbench.scoring.doubts.nodes import Node, category_at
from workbench.scoring.doubts.questions import NOTHING, Questions, Repair, facts_of, spelling_facts
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Label, Tree

_LONGEST_RUN = 8  # sisters that may lack a bracket, unless they are at an edge of their phrase

_TAG_TEMPLATES = """
    form word lemma shape prefix suffix1 suffix2 suffix3 suffix4 parent
    word+parent suffix2+parent shape+parent word+before word+after word+previous word+next
    before after before+after before+before2 after+after2 previous next
    parent+left parent+right parent+left+right parent+functions+left+right parent+above+right
    suffix1+left+right suffix2+functions word+parent+right
"""
_RUN_TEMPLATES = """
    parent inside inside+parent inside+left inside+right inside+parent+left+right
    parent+left parent+right parent+left+right outside outside+inside outside+first+last
    first last first+last first+second last+penultimate first+last+parent length+parent
    first+left+parent last+right+parent first+second+left last+penultimate+right
    first+last+left+right parent+above+left+right first_tag+parent last_tag+right
    first_word last_word first_word+inside last_word+inside first_word+last_word
    first_word+left last_word+right word_before+first word_after+last word_before+first_word
    last_word+word_after functions+left+right inner_functions
"""
_FUNCTION_TEMPLATES = """
    category category+parent category+parent+left category+parent+right category+outside
    category+inside category+head_word category+head_tag category+head_tag+parent
    category+first_word category+object category+head_word+object category+side+head_tag
    category+parent_word category+parent_word+head_word category+parent_functions
    category+sisters category+side+sisters+head_tag category+first_tag+side
    category+side+parent_word
"""


def bracket_questions(trees: Sequence[Tree], heads: HeadRules) -> Iterator[Questions]:
    roots = [Node.of(tree, heads) for tree in trees]
    yield _tags(roots)
    yield _brackets(roots)
    yield _functions(roots)
    for is_mirrored in (False, True):
        yield attachment_questions(roots, is_mirrored)


def _relabelled(node: Node, kind: str, category: str, functions: str) -> Repair:
    def tree() -> Tree:
        new = node.as_tree().relabelled(Label(category, functions))
        return node.root().as_tree({node: [new]})

    if functions != node.functions:
        texts = node.category + node.functions, category + functions
        return Repair(kind, node.start, node.end, *texts, tree)
    return Repair(kind, node.start, node.end, node.category, category, tree)


class _TagFacts(NamedTuple):
    form: str
    lemma: str
    previous: str  # words
    next: str
    before2: str  # tags
    before: str
    after: str
    after2: str
    left: str  # sisters
    right: str
    parent: str
    functions: str
    above: str


def _tags(roots: Sequence[Node]) -> Questions:
    asked = []
    rows = []
    for number, root in enumerate(roots):
        leaves = root.leaves()
        words = [NOTHING, *(leaf.word.casefold() for leaf in leaves), NOTHING]
        for position, leaf in enumerate(leaves):
            parent = leaf.parent or root
            index = parent.children.index(leaf)
            asked.append((number, leaf))
            rows.append(
                _TagFacts(
                    form=leaf.word,
                    lemma=leaf.lemma,
                    previous=words[position],
                    next=words[position + 2],
                    before2=category_at(leaves, position - 2),
                    before=category_at(leaves, position - 1),
                    after=category_at(leaves, position + 1),
                    after2=category_at(leaves, position + 2),
                    left=category_at(parent.children, index - 1),
                    right=category_at(parent.children, index + 1),
                    parent=parent.category,
                    functions=parent.functions,
                    above=(parent.parent or root).category,
                )
            )
    facts = facts_of(_TagFacts._fields, rows)

    def repair(question: int, tag: str) -> Repair:
        _, leaf = asked[question]
        return _relabelled(leaf, "tag", tag, leaf.functions)

    return Questions.of_choices(
        facts | spelling_facts(facts["form"]),
        _TAG_TEMPLATES,
        [leaf.category for _, leaf in asked],
        [number for number, _ in asked],
        repair,
    )


class _Run(NamedTuple):
    """Some sisters, as they are or as they would be without the bracket that is around them."""

    tree: int
    parent: Node
    sisters: Sequence[Node]
    first: int
    stop: int
    bracket: Node | None


class _RunFacts(NamedTuple):
    parent: str
    functions: str
    above: str
    inside: str  # all their categories
    inner_functions: str
    outside: str  # those of the other sisters
    length: int
    first: str
    second: str
    penultimate: str
    last: str
    left: str
    right: str
    first_tag: str
    last_tag: str
    first_word: str
    last_word: str
    word_before: str
    word_after: str


def _runs(number: int, phrase: Node) -> Iterator[_Run]:
    children = phrase.children
    count = len(children)
    for first, child in enumerate(children):
        if child.children:
            sisters = [*children[:first], *child.children, *children[first + 1 :]]
            yield _Run(number, phrase, sisters, first, first + len(child.children), child)
        for stop in range(first + 1, count + 1):
            if stop - first <= _LONGEST_RUN or first == 0 or stop >= count - 1:
                yield _Run(number, phrase, children, first, stop, None)


def _run_facts(run: _Run, words: Sequence[str]) -> _RunFacts:
    _, parent, sisters, first, stop, _ = run
    inside = sisters[first:stop]
    categories = [each.category for each in sisters]
    return _RunFacts(
        parent=parent.category,
        functions=parent.category + parent.functions,
        above=parent.parent.category if parent.parent else NOTHING,
        inside=" ".join(categories[first:stop]),
        inner_functions=" ".join([each.functions for each in inside if each.functions]),
        outside=" ".join([parent.category, *categories[:first], "_", *categories[stop:]]),
        length=min(stop - first, 5),
        first=inside[0].category,
        second=category_at(inside, 1),
        penultimate=category_at(inside, len(inside) - 2),
        last=inside[-1].category,
        left=category_at(sisters, first - 1),
        right=category_at(sisters, stop),
        first_tag=inside[0].first.category,
        last_tag=inside[-1].last.category,
        first_word=words[inside[0].start],
        last_word=words[inside[-1].end - 1],
        word_before=words[inside[0].start - 1],
        word_after=words[inside[-1].end],
    )


def _brackets(roots: Sequence[Node]) -> Questions:
    """An answer is a category or NOTHING, so one model finds wrong, lost and stray brackets."""
    runs = []
    rows = []
    for number, root in enumerate(roots):
        words = [*(leaf.word.casefold() for leaf in root.leaves()), NOTHING]
        own = [run for phrase in root.every() for run in _runs(number, phrase)]
        runs += own
        rows += [_run_facts(run, words) for run in own]
    return Questions.of_choices(
        facts_of(_RunFacts._fields, rows),
        _RUN_TEMPLATES,
        [run.bracket.category if run.bracket else NOTHING for run in runs],
        [run.tree for run in runs],
        lambda question, category: _bracket_repair(runs[question], category),
    )


def _bracket_repair(run: _Run, category: str) -> Repair:
    inside = run.sisters[run.first : run.stop]
    if run.bracket and category != NOTHING:
        return _relabelled(run.bracket, "label", category, run.bracket.functions)

    def tree() -> Tree:
        trees = [each.as_tree() for each in inside]
        if run.bracket:
            return run.parent.root().as_tree({run.bracket: trees})
        changes: dict[Node, Sequence[Tree]] = dict.fromkeys(inside, ())
        return run.parent.root().as_tree(changes | {inside[0]: [Tree(Label(category), trees)]})

    kind, found = (
        ("stray bracket", run.bracket.category) if run.bracket else ("lost bracket", NOTHING)
    )
    return Repair(kind, inside[0].start, inside[-1].end, found, category, tree)


class _FunctionFacts(NamedTuple):
    category: str
    inside: str
    outside: str
    left: str
    right: str
    sisters: str  # their function tags
    side: bool  # of the parent's head
    parent: str
    parent_functions: str
    parent_word: str
    head_word: str
    head_tag: str
    first_word: str
    first_tag: str
    object: str


def _function_facts(node: Node, parent: Node) -> _FunctionFacts:
    sisters = parent.children
    index = sisters.index(node)
    return _FunctionFacts(
        category=node.category,
        inside=" ".join(each.category for each in node.children),
        outside=" ".join("_" if each is node else each.category for each in sisters),
        left=category_at(sisters, index - 1),
        right=category_at(sisters, index + 1),
        sisters="".join(sorted({each.functions for each in sisters if each is not node})),
        side=node.start < parent.head.start,
        parent=parent.category,
        parent_functions=parent.category + parent.functions,
        parent_word=parent.head.lemma or parent.head.word.casefold(),
        head_word=node.head.word.casefold(),
        head_tag=node.head.category,
        first_word=node.first.word.casefold(),
        first_tag=node.first.category,
        object=node.children[-1].head.word.casefold(),
    )


def _functions(roots: Sequence[Node]) -> Questions:
    asked = [
        (number, node, node.parent)
        for number, root in enumerate(roots)
        for node in root.every()
        if node.children and node.parent
    ]
    if not any(node.functions for _, node, _ in asked):
        asked = []

    def repair(question: int, functions: str) -> Repair:
        _, node, _ = asked[question]
        return _relabelled(node, "function tag", node.category, functions)

    return Questions.of_choices(
        facts_of(_FunctionFacts._fields, [_function_facts(*each[1:]) for each in asked]),
        _FUNCTION_TEMPLATES,
        [node.functions for _, node, _ in asked],
        [number for number, _, _ in asked],
        repair,
    )

"""A bracketed sentence. Patterns see it as `search` does, and operations as its file has it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from workbench.corpora.building import given_dialect
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.rewriting.script import Operation
from workbench.corpora.rewriting.sentences import BadEdit, Editable, new_text
from workbench.corpora.rewriting.surgery import Surgeon
from workbench.formats.brackets import UNTAGGED, BracketParser, PieceCache
from workbench.formats.detection import AmbiguousDialect, detect
from workbench.formats.dialects import Dialect, known_dialect
from workbench.formats.labels import label_of_phrase
from workbench.formats.layout import Broken, Found, Layout
from workbench.formats.leaf_forms import DialectReader
from workbench.formats.normalizing import IrregularTree
from workbench.formats.notes import with_remarks_as_prose
from workbench.formats.spaced_brackets import Bracket, read_brackets
from workbench.formats.text import Place
from workbench.problems import WorkbenchError, excerpt, notice
from workbench.trees.heads import HeadRules
from workbench.trees.label_patterns import fits_any
from workbench.trees.sourced import Origins
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import TgrepNode, TgrepTree, WordNode
from workbench.trees.tree import EMPTY_TAG, ID_TAG, ROOT_NAMES, Tree, under_root

_FIELDS = ("word", "lemma", "tag", "category")
_INDEX = re.compile(r"[-=](\d+)(?=[\s)=-])")
_ONE_TOKEN = re.compile(r"[^ \t\n\r\f\v()]+")


class BracketFile:
    def __init__(self, text: str, name: str, options: ReadOptions) -> None:
        """The text has a line feed at the end of every line."""
        parser = BracketParser(PieceCache())
        items = with_remarks_as_prose(Layout(text, parser).items())
        for item in (item for item in items if isinstance(item, Broken)):
            if not options.skip_bad:
                raise WorkbenchError(f"{name}:{item.line}: {item.cause}: {item.excerpt}")
            notice(f"{name}:{item.line}: left as it is: {item.cause}")
        self._found = [item for item in items if isinstance(item, Found) and item.span[1]]
        self._name = name
        trees = [item.tree for item in self._found]
        distinct = parser.distinct_nodes()
        try:
            self.dialect: Dialect = given_dialect(options) or known_dialect(
                detect(list(map(under_root, trees)), distinct, parser.irregular)
            )
        except AmbiguousDialect as doubt:
            raise WorkbenchError(f"{name}: {doubt}") from doubt
        tags = {node.label.category for node in distinct if node.word}
        penn = known_dialect("penn")
        is_plain = self.dialect is penn and tags.isdisjoint([*penn.empty_tags, ID_TAG])
        self.reader = None
        if trees and (parser.irregular or not is_plain):
            self.reader = DialectReader(self.dialect, trees, distinct)

    def spans(self) -> Iterator[tuple[Place, int, int]]:
        return ((Place(self._name, item.line), *item.span) for item in self._found)

    def sentence(
        self, place: Place, text: str, heads: HeadRules, may_change_words: bool
    ) -> Editable:
        return _Sentence(text, self, heads, may_change_words)


class _Sentence(Editable):
    def __init__(
        self, text: str, file: BracketFile, heads: HeadRules, may_change_words: bool
    ) -> None:
        self._first_text = text
        self._top = read_brackets(text)
        self._file = file
        self._heads = heads
        self._may_change_words = may_change_words
        self._origins: Origins = {}
        self._read()

    def text(self) -> str:
        return self._top.children[0].text()

    @property
    def warning(self) -> str:
        old, new = (Counter(_INDEX.findall(text)) for text in (self._first_text, self.text()))
        if any(count > 1 and new[index] == 1 for index, count in old.items()):
            return (
                "an index has lost its partner; relabel NAME /^OLD/NEW/ keeps the rest of a label"
            )
        return ""

    def _read(self) -> None:
        (written,) = self._top.children
        self._origins = {}
        if reader := self._file.reader:
            try:
                tree = under_root(reader.sentence(written, self._origins)[0])
            except IrregularTree as fault:
                raise BadEdit(f"leaves what is not a tree: {fault}") from fault
            except KeyError as error:
                raise BadEdit("gives the tree another kind of root than its file has") from error
        else:
            tree = under_root(written)
        if written.label.category in ROOT_NAMES:
            self._origins[tree] = written
        self.searched = TgrepTree(tree, self._heads)

    def _written(self, bound: Bindings, name: str) -> Bracket:
        if name not in bound:
            raise BadEdit(f"needs ={name}, which this match lacks; put 'if exists {name}' first")
        node: TgrepNode = bound[name]
        while isinstance(node, WordNode) or node.is_bare_element:
            assert node.parent
            node = node.parent
        written = self._origins.get(node.tree, node.tree)
        if not isinstance(written, Bracket):
            raise BadEdit(f"needs ={name}, which is not a bracket of the file")
        return written

    def edit(self, operations: list[Operation], bound: Bindings) -> bool:
        surgeon = Surgeon(self._top, partial(self._written, bound))
        if all(each.verb == "relabel" and self._is_phrase(bound, each) for each in operations):
            changed = [self._relabel_phrase(each, bound, surgeon) for each in operations]
            return any(changed)
        before = self.text()
        leaves = self._leaves()
        for operation in operations:
            if operation.verb == "coindex":
                self._coindex(operation, bound, surgeon)
            elif operation.verb in ("relabel", "set"):
                self._set(operation, bound, surgeon)
            else:
                self._refuse_words(operation, bound, surgeon)
                surgeon.do(operation)
        self._check_brackets()
        if self.text() == before:
            return False
        self._read()
        self._check_words(leaves)
        return True

    def _is_phrase(self, bound: Bindings, operation: Operation) -> bool:
        node = bound.get(operation.names[0])
        return bool(
            node and node.parent and node.tree.children and not node.children[0].is_bare_element
        )

    def _relabel_phrase(self, operation: Operation, bound: Bindings, surgeon: Surgeon) -> bool:
        """This commonest edit needs no new reading of the tree."""
        node: TgrepNode = bound[operation.names[0]]
        written = surgeon.node(operation.names[0])
        old = written.label.text
        self._set(operation, bound, surgeon)
        if node.tree is not written:
            node.tree.label = label_of_phrase(self._file.dialect, written.label.text)
        if fits_any(self._file.dialect.metadata, written.label.text) and not self._may_change_words:
            raise BadEdit(f"makes words into {written.label.text}; --change-words allows that")
        node.texts = (node.tree.label.text,)
        return written.label.text != old

    def _set(self, operation: Operation, bound: Bindings, surgeon: Surgeon) -> None:
        (name,) = operation.names
        written = surgeon.node(name)
        field = operation.field or ("word" if _is_word(name, bound, surgeon) else "label")
        if field not in (*_FIELDS, "label"):
            raise BadEdit(f"sets '{field}', but brackets have only {', '.join(_FIELDS)}")

        def text_of(other: str) -> str:
            if other.startswith("%"):
                return str(bound.get(other) or "")
            return (
                bound[other].texts[0]
                if _is_word(other, bound, surgeon)
                else surgeon.node(other).label.text
            )

        if field in ("word", "lemma"):
            read = written if name in surgeon.new_names else bound[name].tree
            old = getattr(read, field)
            _replace_in_leaf(written, field, old, new_text(operation.text, old, text_of))
        elif field == "category" and not written.word:
            category = label_of_phrase(self._file.dialect, written.label.text).category
            new = _token(new_text(operation.text, category, text_of))
            written.relabel(written.label.text.replace(category, new, 1))
        else:
            written.relabel(_token(new_text(operation.text, written.label.text, text_of)))

    def _coindex(self, operation: Operation, bound: Bindings, surgeon: Surgeon) -> None:
        """An empty element's index goes on its word, as in (-NONE- *T*-1)."""
        index = f"-{surgeon.new_index()}"
        for name in operation.names:
            node = surgeon.node(name)
            is_element = node.label.text in (EMPTY_TAG, *self._file.dialect.empty_tags)
            if is_element or _is_word(name, bound, surgeon):
                node.word += index
            else:
                node.relabel(node.label.text + index)

    def _refuse_words(self, operation: Operation, bound: Bindings, surgeon: Surgeon) -> None:
        for name in (*operation.names, operation.anchor) if operation.verb != "prune" else ():
            if _is_word(name, bound, surgeon):
                raise BadEdit(f"takes the word ={name} from its tag; name the tag instead")

    def _check_brackets(self) -> None:
        if len(self._top.children) != 1:
            raise BadEdit("leaves no tree" if not self._top.children else "leaves several trees")
        for node in self._top.every() if self._file.reader is None else ():
            if node.label is UNTAGGED:
                raise BadEdit(f"leaves the word '{node.word}' without a tag")
            if not node.children and not node.word:
                raise BadEdit(
                    f"leaves ({node.label.text}) empty; prune takes such a phrase away too"
                )

    def _leaves(self) -> list[tuple[Tree, str]]:
        leaves = self.searched.nodes[0].tree.leaves()
        return [(self._origins.get(leaf, leaf), leaf.word) for leaf in leaves]

    def _check_words(self, before: list[tuple[Tree, str]]) -> None:
        """A word that is set or relabelled is the same leaf, and its rule has asked for that."""
        after = self._leaves()
        is_same = [(a is b or x == y) for (a, x), (b, y) in zip(before, after, strict=False)]
        if self._may_change_words or (len(before) == len(after) and all(is_same)):
            return
        first = [*is_same, False].index(False)
        old, new = (
            excerpt(" ".join(word for _, word in own[first:]), 30) for own in (before, after)
        )
        raise BadEdit(f"changes the words '{old}' to '{new}'; --change-words allows that")


def _is_word(name: str, bound: Bindings, surgeon: Surgeon) -> bool:
    return name not in surgeon.new_names and isinstance(bound.get(name), WordNode)


def _token(text: str) -> str:
    if not _ONE_TOKEN.fullmatch(text):
        raise BadEdit(f"writes '{text}', which is empty or has a space or a bracket in it")
    return text


def _replace_in_leaf(leaf: Bracket, field: str, old: str, new: str) -> None:
    """However the dialect writes a leaf, its word is the first such text and its lemma the last."""
    holders = [node for node in leaf.nodes() if old and old in node.word]
    if field == "lemma" and old and f"={old}" in leaf.label.text:
        leaf.relabel(
            re.sub(rf"(lem(?:ma)?=){re.escape(old)}", lambda m: m[1] + _token(new), leaf.label.text)
        )
    elif not holders:
        raise BadEdit(f"sets the {field} of {leaf.label.text}, which has none")
    elif field == "word":
        holders[0].word = holders[0].word.replace(old, _token(new), 1)
    else:
        holders[-1].word = _token(new).join(holders[-1].word.rsplit(old, 1))

"""A sentence of a CoNLL-U file, whose columns rules can set."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, cast

from workbench.corpora.read_options import ReadOptions
from workbench.corpora.rewriting.script import Operation
from workbench.corpora.rewriting.sentences import BadEdit, Editable, new_text
from workbench.formats.conll import multiwords, text_of
from workbench.formats.conll_reading import conll_sentences, has_conllu_columns
from workbench.formats.text import BYTE_ORDER_MARK, Place
from workbench.problems import WorkbenchError, notice
from workbench.trees.dependencies import BLANK, DependencyTree, structure_faults
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import TgrepTree, TokenNode
from workbench.trees.tree import feature_values

# Each field's column in the file, and its name in a `Token`.
_COLUMNS = {
    **dict.fromkeys(("word", "form"), (1, "word")),
    "lemma": (2, "lemma"),
    "upos": (3, "universal_tag"),
    "xpos": (4, "tag"),
    **dict.fromkeys(("features", "feats"), (5, "features")),
    "head": (6, "head"),
    **dict.fromkeys(("rel", "relation", "deprel"), (7, "relation")),
    "deps": (8, "enhanced"),
    "misc": (9, "misc"),
}
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r|$)")
_TEXT = re.compile(r"\W*text\s*=")


class ConllFile:
    def __init__(self, text: str, name: str, options: ReadOptions) -> None:
        """The text has a line feed at the end of every line."""
        if not has_conllu_columns(text):
            raise WorkbenchError(
                f"{name}: only CoNLL-U can be rewritten; `transform` converts this"
            )

        def leave(place: Place, error: WorkbenchError) -> None:
            notice(f"{error}; the sentence is left as it is")

        self._lines = text.split("\n")
        trimmed = "\n".join(line.strip(" ") for line in self._lines)
        self._trees = dict(conll_sentences(trimmed, name, leave if options.skip_bad else None))

    def spans(self) -> Iterator[tuple[Place, int, int]]:
        """A sentence starts with its comments, and ends with its last word."""
        lines = self._lines
        starts = list(accumulate((len(line) + 1 for line in lines), initial=0))
        for place, tree in self._trees.items():
            first = last = place.line - 1
            while first and lines[first - 1].lstrip().startswith("#"):
                first -= 1
            while lines[last].split()[:1] != [str(len(tree.tokens))]:
                last += 1
            yield place, starts[first], starts[last + 1] - 1

    def sentence(self, place: Place, text: str, heads: HeadRules, _: bool) -> Editable:
        return _Sentence(text, self._trees[place], heads)


class _Sentence(Editable):
    def __init__(self, text: str, tree: DependencyTree, heads: HeadRules) -> None:
        self._written = text
        self._first = tree
        self._tokens = list(tree.tokens)
        self._heads = heads
        self.searched = TgrepTree(tree, heads)

    def edit(self, operations: list[Operation], bound: Bindings) -> bool:
        before = self._tokens.copy()
        for operation in operations:
            self._set(operation, bound)
        if [token.head for token in before] != [token.head for token in self._tokens]:
            if (faults := structure_faults(self._tokens)) and not structure_faults(before):
                raise BadEdit(f"leaves what is not a tree: {' and '.join(faults)}")
            self.searched = TgrepTree(DependencyTree(self._tokens), self._heads)
        return before != self._tokens

    def _set(self, operation: Operation, bound: Bindings) -> None:
        if operation.verb != "set":
            raise BadEdit(f"has {operation.verb}, which is for brackets; write 'set NAME rel obj'")

        def named(name: str) -> TokenNode:
            if name not in bound:
                raise BadEdit(
                    f"needs ={name}, which this match lacks; put 'if exists {name}' first"
                )
            return cast(TokenNode, bound[name])

        def text_of_named(name: str) -> str:
            return str(bound.get(name) or "") if name.startswith("%") else named(name).token.word

        node = named(operation.names[0])
        field = operation.field
        value: str | int
        if field == "head":
            value = 0 if operation.text in ("root", "0") else named(operation.text).start + 1
        elif field in _COLUMNS:
            value = new_text(operation.text, getattr(node.token, _COLUMNS[field][1]), text_of_named)
        elif field[0].isupper() and field.lower() not in _COLUMNS:
            old = ",".join(feature_values(node.token.features, field))
            new = new_text(operation.text, old, text_of_named)
            field, value = "features", _with_feature(node.token.features, field, new)
        else:
            fields = "word, lemma, upos, xpos, features, head, rel, deps, misc"
            raise BadEdit(f"sets '{field}', but CoNLL-U has {fields}, and features such as Case")
        column: dict[str, Any] = {_COLUMNS[field][1]: BLANK if value == "" else value}
        node.set_token(node.token._replace(**column))
        self._tokens[node.start] = node.token

    def text(self) -> str:
        lines = _LINE.findall(self._written)
        for index, line in enumerate(lines):
            number = line.lstrip(BYTE_ORDER_MARK).split()[:1]
            if number and number[0].isdecimal():
                lines[index] = self._word_line(line, int(number[0]) - 1)
        # The text of the sentence follows its words, if it was just those.
        old, new = (
            text_of(DependencyTree(own, self._first.other_lines))
            for own in (self._first.tokens, self._tokens)
        )
        return "".join(
            line.replace(f"= {old}", f"= {new}") if _TEXT.match(line) else line for line in lines
        )

    def _word_line(self, line: str, position: int) -> str:
        old, new = self._first.tokens[position], self._tokens[position]
        if old == new:
            return line
        content = line.rstrip("\r\n")
        columns = content.split("\t")
        for column, name in _COLUMNS.values():
            if getattr(old, name) != getattr(new, name):
                if column >= len(columns):
                    raise BadEdit(
                        f"sets a column that word {position + 1} lacks, or has no tab before"
                    )
                columns[column] = str(getattr(new, name))
        return "\t".join(columns) + line[len(content) :]

    @property
    def warning(self) -> str:
        pairs = zip(self._first.tokens, self._tokens, strict=True)
        if any(
            (old.head, old.relation) != (new.head, new.relation)
            and old.enhanced == new.enhanced != BLANK
            for old, new in pairs
        ):
            return "DEPS is left as it was, though a head or a relation has changed"
        inside = (n for each in multiwords(self._first) for n in range(each.first, each.stop))
        if any(self._first.tokens[n].word != self._tokens[n].word for n in inside):
            return "a word has changed, and the multiword token that it is in is left as it was"
        return ""


def _with_feature(features: str, name: str, value: str) -> str:
    """The value _ takes the feature away. A new one gets its place in the alphabet."""
    parts = [] if features == BLANK else features.split("|")
    names = [part.partition("=")[0] for part in parts]
    index = (
        names.index(name) if name in names else sum(each.lower() < name.lower() for each in names)
    )
    parts[index : index + (name in names)] = [f"{name}={value}"] if value not in ("", BLANK) else []
    return "|".join(parts)

"""The layouts that dependency files have, and how a line of each becomes CoNLL-U's ten columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from workbench.problems import excerpt
from workbench.trees.dependencies import BLANK
from workbench.trees.universal import UNIVERSAL_TAGS

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_NUMBER = re.compile(r"[0-9]{1,9}")

Rows = Sequence[Sequence[str]]  # a sentence's lines, each cut into columns


class ColumnLayout(NamedTuple):
    name: str
    columns: tuple[str, ...]  # those that CoNLL-U lacks are kept in MISC
    stand_ins: tuple[tuple[str, str], ...] = ()  # a column, and the one to read where it is blank
    may_have_more: bool = False  # as semantic roles have, with a column for each predicate

    def converted(self, values: Sequence[str], number: int) -> list[str]:
        """`number` is the word's, for a layout that does not number its words."""
        count = len(self.columns)
        if len(values) < count or (any(values[count:]) and not self.may_have_more):
            line = excerpt(" ".join(values))
            raise ValueError(f"{self.name} has {count} columns, unlike: {line}")
        names = [*self.columns, *(f"Column{n}" for n in range(count + 1, len(values) + 1))]
        given = {name: text for name, text in zip(names, values, strict=True) if text.strip(BLANK)}
        for name, stand_in in self.stand_ins:
            if stand_in in given and given.setdefault(name, given[stand_in]) == given[stand_in]:
                del given[stand_in]
        usual = {name: given.pop(name, BLANK) for name in COLUMNS}
        if "ID" not in self.columns:
            usual["ID"] = str(number)
        if "FORM" in self.columns and usual["FORM"] == BLANK:  # a word may be a row of those
            usual["FORM"] = values[self.columns.index("FORM")]
        misc = [] if usual["MISC"] == BLANK else [usual["MISC"]]
        misc += [f"{name}={text}".replace("|", r"\p") for name, text in given.items()]
        usual["MISC"] = "|".join(misc) or BLANK
        return list(usual.values())


CONLL_U = ColumnLayout("CoNLL-U", COLUMNS, may_have_more=True)
_CONLL_2009 = ColumnLayout(
    "CoNLL-2009",
    (
        *("ID", "FORM", "LEMMA", "PLEMMA", "XPOS", "PPOS", "FEATS", "PFEAT"),
        *("HEAD", "PHEAD", "DEPREL", "PDEPREL"),
    ),
    stand_ins=(
        *(("LEMMA", "PLEMMA"), ("XPOS", "PPOS"), ("FEATS", "PFEAT")),
        *(("HEAD", "PHEAD"), ("DEPREL", "PDEPREL")),
    ),
    may_have_more=True,
)
# Its heads count the parts of hyphenated words, so those parts are the words.
_CONLL_2008 = ColumnLayout(
    "CoNLL-2008",
    (
        *("ID", "UNSPLIT_FORM", "UNSPLIT_LEMMA", "XPOS", "PPOS"),
        *("FORM", "LEMMA", "PPOSS", "HEAD", "DEPREL"),
    ),
    stand_ins=(("FORM", "UNSPLIT_FORM"), ("LEMMA", "UNSPLIT_LEMMA"), ("XPOS", "PPOSS")),
    may_have_more=True,
)
# Layouts with one column of tags, by their number of columns.
_SHORT = {
    3: ColumnLayout("NLTK's format", ("FORM", "XPOS", "HEAD")),
    4: ColumnLayout("NLTK's format", ("FORM", "XPOS", "HEAD", "DEPREL")),
    7: ColumnLayout("CoreNLP's format", ("ID", "FORM", "LEMMA", "XPOS", "NER", "HEAD", "DEPREL")),
}


def columns_of(line: str) -> list[str]:
    return line.rstrip(" ").split("\t") if "\t" in line else line.split()


def declared_layout(names: Sequence[str]) -> ColumnLayout:
    """The layout of a CoNLL-U Plus file."""
    if "FORM" not in names or len(set(names)) < len(names):
        raise ValueError("global.columns must name FORM, and no column twice")
    return CONLL_U if tuple(names) == COLUMNS else ColumnLayout("global.columns", tuple(names))


def _are_heads(rows: Rows, column: int) -> bool:
    if not all(len(row) > column and _NUMBER.fullmatch(row[column]) for row in rows):
        return False
    heads = [int(row[column]) for row in rows]
    return 0 in heads and max(heads) <= len(rows)


def with_tag_column(layout: ColumnLayout, rows: Rows) -> ColumnLayout:
    """The other layouts have one kind of tag, which is the UPOS if most are universal ones."""
    column = layout.columns.index("XPOS")
    tags = [row[column] for row in rows if len(row) > column]
    if 2 * sum(tag in UNIVERSAL_TAGS for tag in tags) <= len(tags):
        return layout

    def renamed(name: str) -> str:
        return "UPOS" if name == "XPOS" else name

    stand_ins = tuple((renamed(name), stand_in) for name, stand_in in layout.stand_ins)
    return layout._replace(columns=tuple(map(renamed, layout.columns)), stand_ins=stand_ins)


def _may_be_heads(rows: Rows, column: int) -> bool:
    """A file that is yet to be parsed has blanks, and a broken tree may have any numbers."""
    return all(row[column] in (BLANK, "") or _NUMBER.fullmatch(row[column]) for row in rows)


def other_layout(rows: Rows) -> ColumnLayout | None:
    """The layout of a file's first sentence, unless that is CoNLL-U's, CoNLL-X's or none."""
    widths = {len(row) for row in rows}
    is_numbered = all(row[0] == str(number) for number, row in enumerate(rows, 1))
    if len(widths) == 1 and (layout := _SHORT.get(min(widths))):
        head = layout.columns.index("HEAD")
        if "ID" not in layout.columns:
            return layout if _are_heads(rows, head) else None
        has_relations = not any(row[head + 1].isdigit() for row in rows)
        return layout if is_numbered and has_relations and _may_be_heads(rows, head) else None
    if not is_numbered or min(widths, default=0) < 10 or not _may_be_heads(rows, 8):
        return None
    has_later_heads = any(text.isdigit() for row in rows for text in row[8:10])
    if _may_be_heads(rows, 6) and (any(row[6].isdigit() for row in rows) or not has_later_heads):
        return None
    if not _may_be_heads(rows, 9):
        return _CONLL_2008 if has_later_heads else None
    return _CONLL_2009 if min(widths) >= len(_CONLL_2009.columns) else None

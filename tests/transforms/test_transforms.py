from collections import Counter

import pytest
from helpers import tree, trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.chart.rules import NO_CHILD
from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.writing import one_line
from workbench.models.grammar.shared.counts import count_trees
from workbench.problems import UsageError, WorkbenchError
from workbench.transforms.binarize import undo
from workbench.transforms.nodes import Nodes
from workbench.transforms.notation import for_symbols, restore, symbol_text
from workbench.transforms.options import ANNOTATIONS
from workbench.transforms.transform import Transform
from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.variants.plans import expand_grid
from workbench.variants.strings import parse_variant

SWITCHES = [name for name, option in ANNOTATIONS.items() if not option.values]
variants = st.builds(
    "v={},h={},binarize={},{},{}".format,
    st.integers(1, 4),
    st.sampled_from([0, 1, 2, "inf"]),
    st.sampled_from(["right", "left", "head"]),
    st.sampled_from(["", "head-word=2", "head-word=all", "tag-word=1,v-min=2", "h-min=2"]),
    st.lists(st.sampled_from(SWITCHES)).map(",".join),
)


def fitted(variant, some_trees):
    return Transform.fit(parse_variant(variant), Nodes(some_trees, default_head_rules()))


def shown(variant, text):
    return one_line(fitted(variant, [tree(text)]).apply(tree(text)), symbol_text)


@given(trees(), variants)
def test_every_transform_is_binary_and_is_undone_also_from_text(original, variant):
    transformed = fitted(variant, [original]).apply(original)
    assert all(len(node.children) <= 2 for node in transformed.nodes())
    assert one_line(undo(transformed)) == one_line(original)
    written = read_string(one_line(transformed, symbol_text), "f", for_symbols(ReadOptions()))
    assert one_line(restore(written.trees[0])) == one_line(original)


@given(st.lists(trees(), min_size=1, max_size=3), variants)
def test_counts_are_those_of_the_transformed_trees_and_symbols_look_different(some, variant):
    transform = fitted(variant, some)
    nodes = [node for original in some for node in transform.apply(original).nodes()]
    counts = count_trees(transform.grammar_trees(Nodes(some, transform.heads)))
    labels = counts.symbols
    names = {**dict(enumerate(map(symbol_text, labels))), NO_CHILD: None}
    rules = Counter(
        (*(symbol_text(each.label) for each in (node, *node.children)), None)[:3]
        for node in nodes
        if node.children
    )
    assert {tuple(map(names.get, rule)): n for *rule, n in counts.rules.tolist()} == rules
    entries = Counter((node.word, symbol_text(node.label)) for node in nodes if node.word)
    assert {(counts.words[w], names[tag]): n for w, tag, n in counts.entries.tolist()} == entries
    assert len(set(map(symbol_text, labels))) == len(labels)


@pytest.mark.parametrize(
    "variant",
    ["v=3,h=2,tag-parent", "h=0,binarize=left,head-tag", "v=2,binarize=head,head-word=all"],
)
def test_every_craft_and_gum_tree_round_trips(data, craft_train, variant):
    others = read_corpus([data / "craft/dev", data / "gum/train", data / "gum/dev"])
    originals = craft_train.trees + others.trees
    transform = fitted(variant, others.trees)
    for original, transformed in zip(originals, transform.apply_all(originals), strict=True):
        assert one_line(undo(transformed)) == one_line(clean(original))


FLAT = "(VP (RB a) (VB b) (NP (NN c)) (PRT (RP d)))"


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("h=1", "(VP (RB a) (@VP<RB|_> (VB b) (@VP<VB|_> (NP (NN c)) (PRT (RP d)))))"),
        ("plain", "(VP (RB a) (@VP<RB|_> (VB b) (@VP<RB|VB|_> (NP (NN c)) (PRT (RP d)))))"),
        (
            "binarize=left",
            "(VP (@VP<_|PRT> (@VP<_|NP|PRT> (RB a) (VB b)) (NP (NN c))) (PRT (RP d)))",
        ),
        (
            "h=1,binarize=head",
            "(VP (RB a) (@VP<RB|_VB> (@VP<_VB|PRT> (VB b) (NP (NN c))) (PRT (RP d))))",
        ),
    ],
)
def test_binarization(variant, expected):
    assert shown(variant, FLAT) == f"(ROOT {expected})"


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("v=3", "(S^ROOT (NP^S^ROOT (DT a) (NN b)) (VP^S^ROOT (VBZ c)))"),
        ("tag-parent", "(S (NP (DT^NP a) (NN^NP b)) (VP (VBZ^VP c)))"),
        ("head-tag", "(S[VBZ] (NP[NN] (DT a) (NN b)) (VP[VBZ] (VBZ c)))"),
        ("head-word=all", "(S{c} (NP{b} (DT a) (NN{b} b)) (VP{c} (VBZ{c} c)))"),
        ("head-word=1", "(S (NP{b} (DT a) (NN{b} b)) (VP (VBZ c)))"),
    ],
)
def test_annotations(variant, expected):
    text = "(S (NP-SBJ (DT a) (NN b)) (VP (VBZ c) (NP (-NONE- *))))"
    assert shown(variant, text) == f"(ROOT {expected})"


@pytest.mark.parametrize(
    ("phrase", "children", "head"),
    [
        ("NP", "DT NN NNS", 2),
        ("NP", "NP POS", 1),
        ("NP", "NP PP", 0),
        ("NP", "NN , NN , CC NN", 2),
        ("NML", "JJ NN HYPH", 1),
        ("VP", "ADVP VBD NP", 1),
        ("VP", "VB TO", 1),
        ("S", "NP VP .", 1),
        ("FRAG", "NP PP .", 1),
        ("UNLISTED", "`` A B", 1),
    ],
)
def test_collins_heads(phrase, children, head):
    assert default_head_rules().head(phrase, tuple(children.split())) == head


def test_a_bad_line_of_head_rules_is_named():
    with pytest.raises(WorkbenchError, match=r"mine:2: expected a phrase label"):
        HeadRules("NP right N\nVP sideways V", "mine")


def test_items_apply_left_to_right():
    assert parse_variant("v=3, tag-parent,h=2,no-tag-parent,v = 2").canonical == "v=2,h=2"
    assert parse_variant("v=3,plain").changed == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tag-parnet", "Did you mean 'tag-parent'"),
        ("v=0", "from 1 up, not '0'"),
        ("h", "from 0 up or inf"),
        ("v=2 h=1", "separated by commas"),
        ("tag-parent=2", "takes no value"),
        ("binarize=up", "right or left or head"),
        (" , ", "empty"),
    ],
)
def test_bad_variants(text, message):
    with pytest.raises(UsageError, match=message):
        parse_variant(text)


def test_grid():
    assert expand_grid("v=1, 2 h=0 tag-parent") == ["v=1,h=0,tag-parent", "v=2,h=0,tag-parent"]

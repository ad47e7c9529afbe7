"""A row's score depends on its own variant and data alone, and a plan's rows differ as named."""

import json
from itertools import count, pairwise

import pytest
from helpers import SAMPLE
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.variants.plans import cumulative, leave_one_out
from workbench.variants.registry import all_kinds
from workbench.variants.strings import parse_variant

MERGES = """
[[merge]]
name = "tags"
from = ["NN", "NNS", "VBD", "IN"]
to = "X"
[[merge]]
name = "phrases"
from = ["NP", "VP", "PP"]
to = "X-P"
"""
ROWS = ["v=2", "h=1,tag-parent", "v=2,tags", "phrases", "tags,phrases", "latent=1,iterations=3"]
OWN_KEYS = ("f1", "f1_low", "f1_high", "tagging", "uas", "las", "exact", "signature")


@pytest.fixture(scope="module")
def ablate(run, tmp_path_factory):
    """Gives each row's parses, counts and scores."""
    root, numbers, done = tmp_path_factory.mktemp("rows"), count(), {}
    (root / "merges.toml").write_text(MERGES)

    def rows(names, flags):
        if (names, flags) not in done:
            folder = root / str(next(numbers))
            variants = [part for name in names for part in ("--variant", name)]
            options = "--splits", root / "merges.toml", "--dependencies", "--max-length", 12
            run("ablate", *variants, *options, *flags, "--out", folder)
            done[names, flags] = {
                row["name"]: [(folder / row[part]).read_text() for part in ("parses", "counts")]
                + [row[key] for key in OWN_KEYS]
                for row in json.loads((folder / "results.json").read_text())["results"]
            }
        return done[names, flags]

    return rows


@pytest.mark.slow
@settings(max_examples=8)
@given(
    st.lists(st.sampled_from(ROWS), min_size=2, max_size=4, unique=True),
    st.sampled_from([("--gold-tags",), ()]),
)
def test_other_rows_change_nothing_in_a_row(ablate, names, flags):
    together = ablate(tuple(names), flags)
    for name in names:
        assert together[name] == ablate((name,), flags)[name]


def test_a_merge_does_not_win_by_making_the_task_easier(run, file):
    """The parser must guess between A and B, and the merged grammar has nothing to guess."""
    train = file("(S (A (N a) (N b)) (V c))\n" * 3 + "(S (B (N a) (N b)) (V c))\n", "train")
    test = file("(S (B (N a) (N b)) (V c))\n" * 30, "test")
    merge = file("[[merge]]\nname = 'm'\nfrom = ['A', 'B']\nto = 'C'", "m.toml")
    options = "--train", train, "--test", test, "--splits", merge, "--variant", "plain"
    plain, merged = json.loads(run("ablate", *options, "--variant", "m", "--json").stdout)[
        "results"
    ]
    assert (plain["f1"], merged["f1"]) == (50, 100)
    assert (merged["difference"], merged["p_value"]) == (0, 1)
    assert "Merges: m and the first row" in run("ablate", *options, "--variant", "m").stdout


@pytest.mark.parametrize("flags", [[], ["--gold-tags"]])
def test_explain_scores_with_the_models_merges(run, file, tmp_path, flags):
    variant = "--splits", file(MERGES, "m.toml"), "--variant", "v=2,tags,phrases"
    run("extract", SAMPLE / "train", *variant, "-o", tmp_path / "model")
    # With gold tags a dev sentence has no derivation, and only `ablate` backs off from those.
    gold = SAMPLE / ("train" if flags else "dev")
    found = json.loads(run("explain", tmp_path / "model", gold, "--json", *flags).stdout)
    parts = "--train", SAMPLE / "train", "--test", gold
    (row,) = json.loads(run("ablate", *parts, *variant, "--json", *flags).stdout)["results"]
    wrong = row["gold_brackets"] + row["test_brackets"] - 2 * row["matched_brackets"]
    assert sum(cause["brackets"] for cause in found["causes"]) == wrong


COMMON = "v=1 v=2 v=3 h=0 h=1 h=inf no-h binarize=right binarize=head binarize=left tag-parent"
KINDS = [[], ["km03"], ["collins", "no-distance"], ["latent=2"], ["latent=1", "smooth=0.3"]]
variants = st.builds(
    list.__add__, st.lists(st.sampled_from(COMMON.split()), min_size=1), st.sampled_from(KINDS)
).flatmap(st.permutations)


def setting(variant, name):
    """An option of another kind of model is as good as at its default."""
    if name in variant.options:
        return variant[name]
    return next(o.default for kind in all_kinds() for o in kind.options if o.name == name)


def differences(one, other):
    names = {*one.options, *other.options}
    return [name for name in names if setting(one, name) != setting(other, name)]


@given(variants.map(",".join))
def test_each_row_leaves_out_exactly_the_item_named(text):
    whole, *others = leave_one_out(text, {})
    assert whole.canonical == parse_variant(text).canonical
    for row in others:
        assert differences(whole, row) == [row.name.removeprefix("no-")]


@given(variants.map(",".join))
def test_each_row_adds_exactly_the_item_named(text):
    rows = cumulative(text, {})
    assert rows[-1].canonical == parse_variant(text).canonical
    for before, after in pairwise(rows):
        assert differences(before, after) == [after.name.removeprefix("+ ").partition("=")[0]]


def test_tune_keeps_a_latent_variants_explicit_defaults(run, tmp_path):
    start = "latent=1,iterations=2,h=inf,binarize=right"
    options = "--variant", start, "--budget", "0.01s", "--out", tmp_path, "--json"
    first, tuned = json.loads(run("tune", *options).stdout)["results"]
    assert tuned["variant"] == first["variant"]

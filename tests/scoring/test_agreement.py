"""`agree`, and the inconsistencies that `stats --check` finds."""

import json

import pytest
from helpers import FAULTS

import workbench


def flat(*sentences):
    return "".join(f"(S {' '.join(f'(X {w})' for w in each.split())})\n" for each in sentences)


@pytest.fixture
def agree(run, file):
    def report(first, second):
        return json.loads(run("agree", file(first, "a"), file(second, "b"), "--json").stdout)

    return report


def test_each_disagreement_has_both_lines(agree):
    first, second = ((FAULTS / f"{name}-version.mrg").read_text() for name in ("first", "second"))
    report = agree(first, "\n\n" + second)
    keys = ("line_a", "line_b", "kind", "a", "b")
    assert [tuple(map(row.get, keys)) for row in report["disagreements"]] == [
        (1, 3, "function tag", "NP-SBJ", "NP-OBJ"),
        (1, 3, "function tag", "NP-OBJ", "NP-SBJ"),
        (2, 4, "empty element", "*pro*", "-"),
        (2, 4, "function tag", "NP-TMP", "NP-SBJ"),
    ]


def test_neither_version_is_gold(agree):
    first = "(S (NP-1 (D a) (N b)) (VP (V c) (NP (-NONE- *-1)) (PRT (R d))) (. .))"
    second = "(S (D a) (NP-1 (V b)) (VP (V c) (NP (-NONE- *-1)) (ADVP (R d))) (N .))"
    one, other = agree(first, second), agree(second, first)
    expected = {"tagging": 60, "f1": 50, "functions_f1": None, "empty_f1": 100, "antecedent_f1": 0}
    assert expected.items() <= one.items() and expected.items() <= other.items()
    assert one["tagging_kappa"] == other["tagging_kappa"] == pytest.approx((0.6 - 0.2) / (1 - 0.2))
    kinds = sorted(row["kind"] for row in one["disagreements"])
    assert kinds == ["antecedent", "bracket", "bracket", "label", "tag", "tag"]


def test_sentences_without_a_match_are_listed_and_stop_nothing(agree):
    first = flat("a b", "do n't go", "lost", "c d", "e f", "one two three four", "moved", "z")
    second = flat("moved", "a b", "don't go", "c d e f", "one too three four", "new", "z")
    report = agree(first, second)
    assert (report["matched_sentences"], report["tagging"]) == (3, 100)
    assert {(row["kind"], row["line_a"], row["line_b"]) for row in report["unmatched"]} == {
        ("other tokens", 2, 3),
        ("only in A", 3, None),
        ("other sentence breaks", 4, 4),
        ("other words", 6, 5),
        ("only in B", None, 6),
    }


def test_a_recurring_sentence_is_matched_in_its_own_place(agree):
    first = flat("yes", "a b") + "(S (Y yes))\n" + flat("c d")
    report = agree(first, flat("a b") + "(S (Y yes))\n" + flat("c d"))
    assert not report["disagreements"] and report["unmatched"][0]["line_a"] == 1


def test_words_stay_text_in_the_page(run, file, tmp_path):
    first, second = file("(S (A <script>))", "a"), file("(S (B <script>))", "b")
    run("agree", first, second, "--html", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script>" not in page
    run("agree", first, second, "--html", first, "--force", status=1)
    assert len(workbench.agree(first, second, table="disagreements")) == 1


@pytest.fixture
def slips(run, file):
    def found(text, ending):
        records = json.loads(run("stats", file(text), "--check", "--json").stdout)["slips"]
        return [(each["line"], each["detail"]) for each in records if each["kind"].endswith(ending)]

    return found


def around(phrases):
    return "".join(f"(S (A a{n}) {each} (B{n} b{n}))\n" for n, each in enumerate(phrases))


@pytest.mark.parametrize(
    ("odd", "detail"),
    [
        ("(PP (P in) (NP (D the) (V barn)))", "«barn» b2 is V here, but N 3 times"),
        ("(PP (P in) (D the) (N barn))", "«the barn» b2 is no phrase here, but NP 3 times"),
        ("(VP (P in) (NP (D the) (N barn)))", "«in the barn» b2 is VP here, but PP 3 times"),
    ],
)
def test_the_rarer_analysis_of_a_repeated_phrase_is_listed(slips, odd, detail):
    usual = "(PP (P in) (NP (D the) (N barn)))"
    ((line, text),) = slips(around([usual, usual, odd, usual]), "two ways")
    assert line == 3 and detail in text


def test_an_ambiguous_word_in_other_contexts_is_no_slip(slips):
    assert not slips(around(["(N saw)", "(N saw)", "(V saw)"]), "two ways")


def test_a_longer_context_comes_first(slips):
    short = "(S (X {0}) (X a) ({1} saw) (X b) (X {0}))\n"
    long = "(S (X p) (X q) (X r) ({} ran) (X s) (X t) (X u))\n"
    text = short.format("m", "N") + short.format("n", "V") + long.format("J") + long.format("K")
    assert [line for line, _ in slips(text, "two ways")] == [4, 2]


def test_a_trace_without_a_partner_is_listed(slips):
    text = """(S (NP-1 (N a)) (NP (-NONE- *-1)))
(S (NP-1 (N a)) (NP (-NONE- *T*-2)))
(S (WHNP-1 (-NONE- 0)) (N a) (NP (-NONE- *T*-1)))
(S (N a) (NP-1 (-NONE- *)))
(S (NP-1 (-NONE- *PRO*)) (N a) (NP-1 (-NONE- *)))
"""
    assert [line for line, _ in slips(text, "partner")] == [2, 4]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("(NP-SBJ (-NONE- *))", "(ADVP (-NONE- *))"),
        ("(S (VP (V b)))", "(VP (S (V b)))"),
        ("(NP=1 (N b))", "(NP (N b))"),
    ],
)
def test_what_no_figure_counts_is_listed_too(agree, first, second):
    report = agree(f"(S (N a) {first})", f"(S (N a) {second})")
    (row,) = report["disagreements"]
    assert (row["kind"], row["a"], row["b"], row["start"]) == ("structure", first, second, 1)


def test_the_numbers_of_indices_are_no_disagreement(agree):
    text = "(S (NP-LOC-PRD-1 (N IL-1)) (NP (-NONE- *-1)))"
    other = "(S (NP-PRD-LOC-4 (N IL-1)) (NP (-NONE- *-4)))"
    assert agree(text, other)["identical_sentences"] == 1

import pytest
from helpers import trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.formats.writing import one_line
from workbench.scoring.brackets.evalb import evaluate, evaluate_pair
from workbench.scoring.brackets.evalb_parameters import Parameters


@pytest.mark.parametrize("name", ["annotated.COLLINS", "markov.COLLINS", "markov.new"])
def test_reports_on_craft_to_the_byte(run, data, name):
    folder, (system, parameters) = data / "evalb", name.split(".")
    files = folder / "craft.gld", folder / f"craft-{system}.tst"
    result = run("evalb", "-p", folder / f"{parameters}.prm", "-e", 1000, *files)
    assert result.stdout_bytes == (folder / f"craft-{name}.rsl").read_bytes()


def test_evalbs_own_sample_to_the_byte(run, data):
    sample = data / "evalb/sample"
    result = run("evalb", "-p", *(sample.with_suffix(end) for end in (".prm", ".gld", ".tst")))
    assert result.stdout_bytes == sample.with_suffix(".rsl").read_bytes()
    assert "leave out 7 of 24 sentences; `workbench eval`" in result.stderr


@pytest.fixture
def evalb(run, file):
    def invoke(gold, test, parameters="", before=(), after=(), status=0):
        files = file(gold, "gold"), file(test, "test")
        return run("evalb", *before, "-p", file(parameters, "prm"), *after, *files, status=status)

    return invoke


def first_row(result):
    """Status, matched, gold and test."""
    fields = result.stdout.splitlines()[3].split()
    return tuple(int(fields[index]) for index in (2, 5, 6, 7))


QUOTES = "DELETE_LABEL ''\nQUOTE_LABEL ''\nQUOTE_LABEL POS"


@pytest.mark.parametrize(
    ("gold", "test", "parameters", "expected"),
    [
        ("( (S-1 (N a)))", "(ROOT (S=2 (N a)))", "", (0, 1, 2, 2)),
        ("(A|B (N a))", "(A (N a))", "", (0, 0, 1, 1)),
        ("(A (N a))", "(C (N a))", "EQ_LABEL A B\nEQ_LABEL B C", (0, 0, 1, 1)),
        ("(A (B (N a)))", "(A (N a))", "DELETE_LABEL C\nEQ_LABEL B C", (0, 1, 1, 1)),
        ("(A (A (N a)))", "(B (C (D (N a))))", "LABELED 0", (0, 2, 2, 3)),
        ("(S (NP (N a) (POS ')) (V b))", "(S (NP (N a)) ('' ') (V b))", QUOTES, (0, 1, 2, 2)),
        ("(S (N a) (POS '))", "(S (N a) ('' '))", "DELETE_LABEL ''", (1, 0, 0, 0)),
        ("(S (N a))", "(S (N a)", "", (1, 0, 0, 0)),
        ("(S (N a))", "(())", "", (2, 0, 0, 0)),
        ("(S" + " (N a)" * 999 + ")", "(S" + " (N a)" * 999 + ")", "", (0, 1, 1, 1)),
    ],
)
def test_rules(evalb, gold, test, parameters, expected):
    assert first_row(evalb(gold, test, parameters)) == expected


def test_a_quote_that_is_put_back_twice_makes_an_error_as_in_evalb(evalb):
    gold = "(S (N a) ('' ') (POS '))"
    test = "(S (N a) (POS ') (POS '))"
    assert first_row(evalb(gold, test, QUOTES)) == (1, 0, 0, 0)


def test_options_apply_in_order(evalb):
    tree = "(S (N a))"
    assert "len<=7 " in evalb(tree, tree, "CUTOFF_LEN 7", before=["-c", "5"]).stdout
    assert "len<=5 " in evalb(tree, tree, "CUTOFF_LEN 7", after=["-c", "5"]).stdout


def test_the_twelfth_error_ends_the_run(evalb):
    assert "Summary" in evalb("(N a)\n" * 11, "(N b)\n" * 11).stdout
    assert "Summary" not in evalb("(N a)\n" * 12, "(N b)\n" * 12, status=1).stdout


def test_a_short_test_file_is_scored_over_the_common_part(evalb):
    result = evalb("(A (N a))\n" * 2, "(B (N a))\n")
    assert "2 : Number of lines unmatch" in result.stderr
    assert "FMeasure       =   0.00" in result.stdout


PIECES = ["(S ", "(NP-1 ", "(PRT ", "(ADVP ", "(X ", "(N a)", "(V a) ", "(N b)", "(, ,)", ")", "x "]


@given(
    st.lists(
        st.tuples(
            trees(["S", "NP", "PRT", "ADVP", "X"], ["a"], ["N", "V", ","]),
            st.lists(st.sampled_from(PIECES), max_size=4),
        ),
        max_size=5,
    ),
    st.sampled_from([(), ("PRT ADVP",), ("PRT ADVP", "ADVP NP"), ("N V", "X ,")]),
    st.booleans(),
)
def test_lines_scored_together_score_as_they_do_alone(cases, alike, labeled):
    pairs = {tuple(pair.split())[::step] for pair in alike for step in (1, -1)}
    parameters = Parameters(labeled=labeled, delete_label={",", "ROOT"}, eq_label=pairs)
    lines = [one_line(tree) for tree, _ in cases] + [
        one_line(t) + "".join(more) for t, more in cases
    ]
    gold = [first for first in lines for _ in lines]
    test = lines * len(lines)
    alone = [
        item
        for number, texts in enumerate(zip(gold, test, strict=True), 1)
        for item in evaluate_pair(number, texts, parameters)
    ]
    assert list(evaluate(gold, test, parameters)) == alone

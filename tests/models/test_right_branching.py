import pytest
from helpers import predict, train

from workbench.formats.writing import one_line
from workbench.trees.sentence import Sentence

TREES = "(IP (NP-SBJ (N a)) (VP (V b) (NP (N c))))"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("x", "(ROOT (IP (N x)))"),
        ("x y", "(ROOT (IP (N x) (N y)))"),
        ("w x y z", "(ROOT (IP (N w) (NP (N x) (NP (N y) (N z)))))"),
    ],
)
def test_it_branches_right_with_the_commonest_labels(words, expected):
    (found,) = predict(train(TREES, "right-branching"), [Sentence(words.split())])
    assert one_line(found.tree) == expected


@pytest.mark.parametrize(
    "command",
    [
        ["chart", "MODEL", "a b"],
        ["explain", "MODEL", "sample:dev"],
        ["generate", "MODEL"],
        ["grammar", "MODEL", "NP"],
        ["grammar", "MODEL", "--export", "text"],
        ["parse", "MODEL", "--kbest", "2"],
        ["parse", "MODEL", "--decode", "max-rule"],
        ["transform", "sample:dev", "--model", "MODEL"],
    ],
    ids=" ".join,
)
def test_what_it_cannot_do_is_refused_in_one_line(run, tmp_path, command):
    model = tmp_path / "model"
    run("extract", "sample:dev", "--variant", "right-branching", "-o", model)
    command = [model if word == "MODEL" else word for word in command]
    (line,) = run(*command, stdin="a b", status=1).stderr.splitlines()
    assert line.startswith("error: the right-branching model ")


def test_another_kinds_item_is_refused(run):
    assert "takes no item 'v'" in run("ablate", "--variant", "right-branching,v=2", status=2).stderr

import json

from helpers import SAMPLE

RIGHT = "(S (NP (NN glim)) (VP (VB florps) (NP (NN wugs))))"
WRONG = "(S (NP (NN glim) (VB florps)) (NP (NN wugs)))"


def scores(run, *arguments):
    return json.loads(run("eval", *arguments, "--json").stdout)


def test_the_first_of_a_list_is_scored_and_the_best_gives_the_oracle(run, file):
    gold = file(f"{RIGHT}\n(S (NP (NN a)) (VB b))\n", "gold.mrg")
    lists = file(f"{WRONG}\n{RIGHT}\n\n(S (NP (NN a)) (VB b))\n", "lists.mrg")
    summary = scores(run, gold, lists)
    assert summary["matched_brackets"] == 4
    assert [(row["k"], row["f1"]) for row in summary["oracle"]] == [(1, summary["f1"]), (2, 100)]


def test_our_own_lists_are_read(run, file, model_file):
    words = run("transform", SAMPLE / "dev", "--to", "tokens").stdout
    best = scores(run, SAMPLE / "dev", file(run("parse", model_file, stdin=words).stdout))
    for form in ([], ["--json"]):
        lists = run("parse", model_file, "--kbest", 5, *form, stdin=words).stdout
        summary = scores(run, SAMPLE / "dev", file(lists))
        assert abs(summary["f1"] - best["f1"]) < 1
        assert summary["oracle"][-1]["k"] == 5
        assert summary["oracle"][-1]["f1"] > summary["f1"]


def test_lists_padded_with_failures_and_lists_that_are_too_few(run, file):
    gold = file(f"{RIGHT}\n(S (N a))\n", "gold.mrg")
    padded = f"{RIGHT}\n(())\n(())\n\n(S (N a))\n(())\n(())\n"
    assert scores(run, gold, file(padded))["f1"] == 100
    message = run("eval", gold, file(f"{RIGHT}\n" * 3), status=1).stderr
    assert "has 1 list of parses" in " ".join(message.split())

"""A setting that matches nothing is reported."""

import pytest
from helpers import SAMPLE

FILES = {
    "empty": "# nothing\n",
    "m.toml": "[[merge]]\nname = 'm'\nfrom = ['NN', 'NNZ']\nto = 'N'",
    "heads": "NP right NN\nsnn left NN",
    "t.mrg": "(S (N a) (PUNKT .))",
}


@pytest.fixture(autouse=True)
def here(file, tmp_path, monkeypatch):
    for name, text in FILES.items():
        file(text, name)
    file((SAMPLE / "dev/mixed.mrg").read_text("utf-8").replace("%", "percent"), "dev")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", ["extract -o model", "ablate", "transform", "draw"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            "--variant functions=SUBJ+TMP",
            "no function tag in the trees is SUBJ. Did you mean 'SBJ'",
        ),
        ("--splits m.toml --variant m", "the merge 'm': no label or tag in the trees is NNZ"),
        ("--heads heads --variant head-tag", "no label or tag in the trees is snn"),
        ("--heads heads --variant v=2", "nothing here uses head rules"),
        ("--splits empty --variant v=2", "empty: the file has no [[split]]"),
        ("--variant unary-internal,split-percent", "mark no node of these trees: split-percent\n"),
    ],
)
def test_in_a_variant(run, command, options, message):
    assert run(*command.split(), "dev", *options.split()).stderr.count(message) == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval t.mrg t.mrg --punctuation PUNCT", "no tag in the trees is PUNCT. Did you mean"),
        ("eval t.mrg t.mrg", "the punctuation tags are PUNKT"),
        ("eval t.mrg t.mrg --heads heads", "snn"),
        ("ablate --punctuation PUNCT --variant plain", "no tag in the trees is PUNCT"),
        ("ablate --config empty --variant plain", "empty: the experiment file is empty"),
        ("ablate --splits m.toml --variant plain", "no variant uses your own items"),
        ("evalb -p empty t.mrg t.mrg", "empty: the parameter file is empty"),
        ("errors t.mrg t.mrg --label NP", "no bracket in the trees is NP"),
    ],
)
def test_elsewhere(run, command, message):
    assert message in run(*command.split()).stderr


def test_a_resumed_run_reports_them_too(run):
    for _ in range(2):
        assert "SUBJ" in run("ablate", "--variant", "functions=SUBJ", "--out", "run").stderr


def test_settings_that_match_draw_no_notice(run):
    options = "--variant", "functions=SBJ,poss-np,head-tag", "--punctuation", ". ,"
    assert "in the trees is" not in run("ablate", *options).stderr


@pytest.mark.parametrize("variant", ["latent=1,decode=viterbi", "h=1 & collins,decode=max-rule"])
def test_a_decoder_that_the_model_lacks_is_named_before_training(run, monkeypatch, variant):
    monkeypatch.delattr("workbench.models.trained.train_model")
    assert "model decodes by" in run("ablate", "--variant", variant, status=2).stderr


def test_a_model_that_needs_another_decoder_is_still_written(run, tmp_path):
    options = "--variant", "collins,decode=max-rule", "-o", tmp_path / "m.model"
    assert "only with --decode" in run("extract", "sample:dev", *options).stderr
    assert (tmp_path / "m.model").exists()

"""A plain install has no PyTorch. CI runs these in one, too."""

import subprocess
import sys

import pytest
from helpers import STORED


@pytest.fixture
def no_torch(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)


@pytest.mark.parametrize(
    ("arguments", "extra"),
    [
        (["ablate", "--variant", "plain", "--variant", "neural"], "neural"),
        (["ablate", "--variant", "plain & seq2seq"], "neural"),
        (["ablate", "--variant", "neural,pretrained=any"], "pretrained"),
        (
            ["extract", "sample:train", "--variant", "shift-reduce,scorer=neural", "-o", "m"],
            "neural",
        ),
        (["ablate", "--variant", "mst,scorer=neural"], "neural"),
        (["parse", STORED / "neural-2.model"], "neural"),
    ],
)
def test_one_line_says_what_to_install(run, no_torch, monkeypatch, tmp_path, arguments, extra):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments, stdin="a dog\n", status=1)
    (line,) = result.stderr.splitlines()
    assert f'pip install ".[{extra}]"' in line and not result.stdout


def test_the_items_are_listed_and_other_models_combine(run, no_torch):
    assert "encoder=" in run("variants").stdout
    assert "F1" in run("ablate", "--variant", "plain & right-branching").stdout


def test_other_models_never_import_it():
    program = (
        "import sys, workbench; workbench.variants(); "
        "workbench.extract('sample:train', 'right-branching'); print('torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"

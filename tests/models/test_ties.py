import json

import pytest


@pytest.mark.parametrize(
    ("variant", "f1"),
    [("h=0", 85.0380), ("h=1,binarize=head", 89.0955), ("h=0,binarize=left", 85.9574)],
)
def test_ties_between_best_trees_are_broken_as_in_the_first_release(run, variant, f1):
    """These grammars have ties in a sixth of the sentences, which are worth up to half a point."""
    (row,) = json.loads(run("ablate", "--variant", variant, "--json").stdout)["results"]
    assert row["f1"] == pytest.approx(f1, abs=1e-3)

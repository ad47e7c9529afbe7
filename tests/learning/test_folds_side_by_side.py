import threading

import pytest
from helpers import SAMPLE, train_on

from workbench.corpora.loading import read_corpus
from workbench.learning.context import Context, side_by_side
from workbench.models.grammar.anchored import training
from workbench.models.model_file import model_bytes


def test_parts_run_at_once_with_their_share_of_the_threads_and_the_progress():
    together = threading.Barrier(2)
    shares = []

    def work(part, context):
        together.wait(60)
        context.progress("", 1)
        return part, context.threads, context.name

    context = Context(threads=5, progress=lambda stage, share: shares.append(share), name="n")
    parts, threads, names = zip(*side_by_side(work, "abcd", context, 2), strict=True)
    assert (parts, threads, len(set(names))) == (tuple("abcd"), (2,) * 4, 4)
    assert shares == [0.25, 0.5, 0.75, 1]


def test_when_a_part_fails_the_others_stop():
    def work(part, context):
        if part == "failing":
            raise ValueError(part)
        while True:
            context.progress("", 0)

    with pytest.raises(ValueError, match="failing"):
        side_by_side(work, ["endless", "failing", "endless"], Context(threads=2))


@pytest.mark.slow
@pytest.mark.parametrize(
    "variant",
    [
        "crf,epochs=2",
        "perceptron,epochs=2",
        "latent=1,iterations=2,rerank",
        "crf,epochs=2 & perceptron,epochs=2 & shift-reduce,epochs=2 & latent=1",
    ],
)
def test_threads_change_no_model(variant, monkeypatch):
    monkeypatch.setattr(training, "_FEWEST_STEPS", 1)  # forests are then scored side by side
    corpus = read_corpus([SAMPLE / "train"])
    one, several = (model_bytes(train_on(corpus, variant, jobs=jobs)) for jobs in (1, 3))
    assert one == several


@pytest.mark.slow
def test_networks_that_train_in_threads_are_the_same():
    pytest.importorskip("torch")
    variant = "neural,size=16,epochs=1 & neural,size=16,epochs=1,seed=1"
    corpus = read_corpus([SAMPLE / "train"])
    one, several = (model_bytes(train_on(corpus, variant, jobs=jobs)) for jobs in (1, 2))
    assert one == several


@pytest.mark.parametrize(
    ("threads", "expected"), [(2, [1, 1, 1, 1, 2]), (3, [1] * 5), (4, [1, 1, 1, 1, 4])]
)
def test_the_last_round_of_like_parts_shares_all_the_threads(threads, expected):
    found = side_by_side(lambda _, own: own.threads, range(5), Context(threads), are_alike=True)
    assert found == expected

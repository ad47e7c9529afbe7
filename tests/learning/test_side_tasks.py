"""What an encoder learns beside the parser's own task."""

import pytest
from helpers import tree

from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

torch = pytest.importorskip("torch")

TREE = tree("(S (NP-SBJ (PRP She)) (VP (VBD saw) (NP (NP (NNS owls)) (PP (IN at) (NN dusk)))))")


def test_each_words_place_among_the_phrases():
    from workbench.learning.networks.side_tasks import WordPlace, places_of

    assert places_of(TREE) == [
        WordPlace(("NP",), "S", ("NP", "S"), ("NP",)),
        WordPlace(("VP",), "VP", ("VP",), ()),
        WordPlace(("NP",), "NP", ("NP", "NP"), ("NP",)),
        WordPlace(("PP",), "PP", ("PP",), ()),
        WordPlace(("PP",), "", (), ("VP", "S")),
    ]


def test_the_states_that_guess_a_word_have_not_seen_it():
    from workbench.learning.networks.encoder import Encoder

    sentence = Sentence.of_tree(TREE, True)
    encoder = Encoder.build(parse_variant("neural,size=16"), [sentence, sentence])
    other = Sentence(["She", "saw", "saw", "at", "dusk"])
    with torch.no_grad():
        from_left, from_right = encoder([Sentence(sentence.words), other]).one_way

    def agreeing(states):
        return [torch.allclose(first, second, atol=1e-6) for first, second in states]

    assert agreeing(from_left)[:4] == [True, True, True, False]
    assert agreeing(from_right)[3:] == [False, True, True, True]

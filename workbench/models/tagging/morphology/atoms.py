"""What the analyser can look at, when it tags a word and when it chooses one of its features."""

from workbench.learning.atoms import WORD_ATTRIBUTES, Atoms

PLACES = {"m-2": -2, "m-1": -1, "m0": 0, "m+1": 1, "m+2": 2}
_ATTRIBUTES = tuple(name for name in WORD_ATTRIBUTES if name != "usual-tags")
_SPELLING = (
    *("m0.stem", "m0.rest", "m0.rest-start", "m0.longer-rest"),
    *("m0.prefix5", "m0.suffix6", "m0.inner1", "m0.inner2", "m0.inner3", "m0.inner4"),
)
TAG_ANSWERS = ("tag-1", "tag-2")
FEATURE_ANSWERS = ("feature-1", "feature-2", "m-1.value", "m-2.value")

TAG_ATOMS = Atoms(
    "the tags of add-morphology",
    tuple(PLACES),
    (
        "any-word",
        *_SPELLING,
        *("m0.seen-tags", "m0.stem-tags", "m0.rest-tags", "m0.shorter-stem-tags"),
        *("m-1.seen-tags", "m+1.seen-tags", "m+2.seen-tags", "m+1.stem-tags"),
        *TAG_ANSWERS,
    ),
    tuple(name for name in _ATTRIBUTES if name != "tag"),
    meanings=(
        "m0 is the word to analyse, and the other places are its neighbours. Its stem is the "
        "longest start that it shares with a known lemma, and rest is what follows. inner1 to "
        "inner4 are three letters each, from near its end. The facts that end in -tags are the "
        "tags that training had with the word, its stem or its rest. tag-1 and tag-2 are the tags "
        "before it."
    ),
)
FEATURE_ATOMS = Atoms(
    "the features of add-morphology",
    tuple(PLACES),
    (
        "tag-and-feature",
        *_SPELLING,
        *("m0.seen-values", "m0.stem-values", "m0.rest-values"),
        *("m+1.seen-values", "m+2.seen-values"),
        *FEATURE_ANSWERS,
    ),
    _ATTRIBUTES,
    meanings=(
        "A decision chooses the value of one feature, such as Case, for the word m0. The facts "
        "that end in -values are the values that training had with a word, its stem or its rest. "
        "feature-1 and feature-2 are the word's features so far, and m-1.value is this feature's "
        "value in the word before."
    ),
)

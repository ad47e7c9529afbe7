"""What the classifier of function tags can look at, at each phrase."""

from workbench.learning.atoms import Atoms

PLACES = (
    *("phrase-head", "phrase-first", "phrase-last", "phrase-before", "phrase-after"),
    *("phrase-object", "above-head", "above2-head", "previous-head", "next-head"),
)
FACTS = (
    *("phrase.label", "phrase.children", "phrase.length", "phrase.side"),
    *("above.label", "above.children", "above2.label"),
    *("previous.label", "previous2.label", "next.label", "next2.label"),
)
ANSWERS = (
    *("above.function", "above2.function", "above3.function"),
    *("previous.function", "previous2.function", "previous3.function"),
)

ATOMS = Atoms(
    "add-functions",
    PLACES,
    (*FACTS, *ANSWERS),
    meanings=(
        "phrase is the one to be tagged, above its parent and above2 its grandparent. previous "
        "and next are its siblings. phrase-object is the head of the child after the head child, "
        "and phrase.side says where the phrase is from its parent's head. The facts that end in "
        ".function are the function tags given so far."
    ),
)

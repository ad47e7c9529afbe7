"""The names that version 2 of Universal Dependencies has in every language."""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNIVERSAL_TAGS = _names(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
)
UNIVERSAL_RELATIONS = _names(
    "acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse "
    "dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan "
    "parataxis punct reparandum root vocative xcomp"
)
# A language may add features and values of its own, and these have only the commonest values.
_VALUES = {
    "Abbr": "Yes",
    "Animacy": "Anim Hum Inan Nhum",
    "Aspect": "Hab Imp Iter Perf Prog Prosp",
    "Case": "Abl Abs Acc Ade All Com Dat Ela Erg Ess Gen Ill Ine Ins Loc Nom Par Tra Voc",
    "Definite": "Com Cons Def Ind Spec",
    "Degree": "Abs Cmp Dim Equ Pos Sup",
    "Evident": "Fh Nfh",
    "Foreign": "Yes",
    "Gender": "Com Fem Masc Neut",
    "Mood": "Cnd Des Imp Ind Jus Nec Opt Pot Qot Sub",
    "NumType": "Card Dist Frac Mult Ord Range Sets",
    "Number": "Coll Count Dual Plur Ptan Sing",
    "Person": "0 1 2 3 4",
    "Polarity": "Neg Pos",
    "Polite": "Elev Form Humb Infm",
    "Poss": "Yes",
    "PronType": "Art Dem Emp Exc Ind Int Neg Prs Rcp Rel Tot",
    "Reflex": "Yes",
    "Tense": "Fut Imp Past Pqp Pres",
    "Typo": "Yes",
    "VerbForm": "Conv Fin Gdv Ger Inf Part Sup Vnoun",
    "Voice": "Act Antip Cau Dir Inv Mid Pass Rcp",
}
UNIVERSAL_FEATURES = frozenset(
    f"{name}={value}" for name, values in _VALUES.items() for value in values.split()
)
UNIVERSAL_FEATURE_NAMES = frozenset(_VALUES)

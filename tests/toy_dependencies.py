"""A made-up language as CoNLL-U, with case, a multiword token, and some crossing arcs."""

import random

NOUNS = ["glim", "wug", "blicket", "dax", "snarf", "New Plok"]
VERBS = ["florpt", "zibt", "grokt"]
ADJECTIVES = ["tov", "slith", "mim"]


def line(number, word, upos, xpos, features, head, relation):
    return f"{number}\t{word}\t{word[:3]}\t{upos}\t{xpos}\t{features}\t{head}\t{relation}\t_\t_"


def sentence(generator, number):
    """An adjective agrees with its noun, and may stand apart from it."""
    words = [("verb", generator.choice(VERBS), "VERB", "V", "VerbForm=Fin", None, "root")]
    apart = []
    for name, ending, case, relation in (
        ("s", "us", "Nom", "nsubj:agent"),
        ("o", "um", "Acc", "obj"),
    ):
        features = f"Case={case}"
        phrase = [(name, generator.choice(NOUNS) + ending, "NOUN", "N", features, "verb", relation)]
        if generator.random() < 0.6:
            adjective = (
                "",
                generator.choice(ADJECTIVES) + ending,
                "ADJ",
                "A",
                features,
                name,
                "amod",
            )
            (apart if generator.random() < 0.4 else phrase).append(adjective)
        words = phrase + words if generator.random() < 0.5 else words + phrase
    words += apart
    has_place = generator.random() < 0.3
    if has_place:
        words.append(("", "zu", "ADP", "P", "_", "p", "case"))
        words.append(("", "dem", "DET", "D", "_", "p", "det"))
        words.append(("p", "blorf", "NOUN", "N", "Case=Dat", "verb", "obl"))
    words.append(("", generator.choice(".!)"), "PUNCT", "$(", "_", "verb", "punct"))
    places = {word[0]: place for place, word in enumerate(words, 1)}
    lines = [
        line(place, *word[1:5], places.get(word[5], 0), word[6])
        for place, word in enumerate(words, 1)
    ]
    if has_place:
        lines.insert(-4, f"{len(words) - 3}-{len(words) - 2}\tzum" + "\t_" * 8)
    text = " ".join(word[1] for word in words).replace("zu dem", "zum")
    return "\n".join([f"# sent_id = {number}", f"# text = {text}", *lines]) + "\n\n"


def treebank(count, seed=0):
    generator = random.Random(seed)
    return "".join(sentence(generator, number) for number in range(1, count + 1))


def write_treebank(folder, parts=("train", "dev")):
    folder.mkdir(exist_ok=True)
    for seed, part in enumerate(parts):
        text = treebank(120 if part == "train" else 40, seed)
        (folder / f"xx_toy-ud-{part}.conllu").write_text(text, "utf-8")
    return folder


def edited(text, column, change):
    """With a function applied to one column of each word's line."""
    rows = [each.split("\t") for each in text.split("\n")]
    for row in rows:
        if row[0].isdigit():
            row[column] = change(row[column])
    return "\n".join(map("\t".join, rows))

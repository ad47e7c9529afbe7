"""The columns that users can choose for a table of results."""

from collections.abc import Sequence

from workbench.problems import UsageError, suggestion
from workbench.reporting.table import Column, Record

# These are of the main score, whichever that is.
OF_MAIN_SCORE = ("ci", "difference", "difference_ci", "p", "raw_p")
CHOICES = {
    "symbols": Column("symbols", "symbols", ",d"),
    "rules": Column("rules", "rules", ",d"),
    "precision": Column("precision", "P", ".1f"),
    "recall": Column("recall", "R", ".1f"),
    "f1": Column("f1", "F1", ".1f"),
    "exact": Column("exact", "exact", ".1f"),
    "tagging": Column("tagging", "tags", ".2f"),
    "uas": Column("uas", "UAS", ".1f"),
    "las": Column("las", "LAS", ".1f"),
    "smatch": Column("smatch", "Smatch", ".1f"),
    "upos": Column("upos", "UPOS", ".1f"),
    "words": Column("words_f1", "words", ".1f"),
    "sentences": Column("sentences_f1", "sentences", ".1f"),
    "lemmas": Column("lemmas", "lemmas", ".1f"),
    **{key: Column(key, key.upper(), ".1f") for key in ("clas", "mlas", "blex")},
    "ufeats": Column("ufeats", "UFeats", ".1f"),
    "functions": Column("functions_f1", "functions", ".1f"),
    "empty": Column("empty_f1", "empty", ".1f"),
    "antecedents": Column("antecedent_f1", "antecedents", ".1f"),
    "failed": Column("failed", "fail", "d"),
    "speed": Column("sentences_per_second", "sent/s", ",.0f"),
    "training": Column("training_seconds", "training, s", ",.0f"),
}
_HEADERS = {column.header: name for name, column in CHOICES.items()}


def column_names(text: str) -> list[str]:
    names = [
        _HEADERS.get(name, name.lower().replace("-", "_"))
        for name in text.replace(",", " ").split()
    ]
    known = [*CHOICES, *OF_MAIN_SCORE]
    for name in names:
        if name not in known:
            hint = suggestion(name, known)
            raise UsageError(f"there is no column '{name}'.{hint} There are: {', '.join(known)}")
    return list(dict.fromkeys(names))


SENTENCE_TEXT = Column("text", "text", most=44)
CONFUSION_COLUMNS = [
    Column("gold", "gold"),
    Column("test", "parsed as"),
    Column("count", "count", ","),
    Column("example", "for example", most=44),
]


def counts(*keys: str) -> list[Column]:
    return [Column(key, key.replace("_", " "), ",") for key in keys]


def share_bar(records: Sequence[Record]) -> Column:
    """The shares as bars, the longest 14 columns."""
    greatest = max((record["share"] for record in records), default=0) or 1

    return Column("bar", "", lambda record: bar_text(14 * record["share"] / greatest), is_left=True)


def bar_text(columns: float) -> str:
    eighths = round(8 * columns)
    return ("█" * (eighths // 8) + " ▏▎▍▌▋▊▉"[eighths % 8]).rstrip()

"""Counting the parses of the ATIS sentences beside NLTK's chart parsers; loading a large grammar.

python benchmarks/counting.py FOLDER    (with atis.cfg and atis_sentences.txt)
"""

import random
import sys
import tempfile
import time
from pathlib import Path

import nltk

from workbench.chart.memory import ChartMemory
from workbench.models.model_file import load_model
from workbench.trees.sentence import Sentence


def our_counts(path: Path, sentences: list[list[str]]) -> list[int]:
    compiled, memory = load_model(path, "latin-1").model.compiled, ChartMemory(10**9)
    return [compiled.parses(Sentence(words), memory).count() for words in sentences]


def nltk_counts(path: Path, sentences: list[list[str]], parser_class: type) -> list[int]:
    grammar = nltk.CFG.fromstring(path.read_text("latin-1"))
    parser, counts = parser_class(grammar, max_time=None), []
    for words in sentences:
        try:
            counts.append(sum(1 for _ in parser.parse(words)))
        except ValueError:  # an unknown word
            counts.append(0)
    return counts


def large_grammar(rules: int) -> str:
    choose, symbols = random.Random(0), [f"S{number}" for number in range(500)]
    lines = [f"{symbol} -> 'w{symbol}'" for symbol in symbols]
    for _ in range(rules - len(lines)):
        parts = choose.choices(symbols, k=choose.randint(2, 4))
        lines.append(f"{choose.choice(symbols)} -> {' '.join(parts)}")
    return "\n".join(lines)


def main() -> None:
    folder = Path(sys.argv[1])
    lines = (folder / "atis_sentences.txt").read_text("latin-1").splitlines()
    rows = [line.split(" : ") for line in lines if line and not line.startswith("#")]
    expected, sentences = [int(count) for count, _ in rows], [text.split() for _, text in rows]
    path = folder / "atis.cfg"
    our_counts(path, sentences[:1])  # loads the kernels, as importing loads NLTK

    started = time.process_time()
    assert our_counts(path, sentences) == expected
    ours = time.process_time() - started
    print(f"workbench: {len(rows)} counts in {ours:.2f} CPU seconds, with reading the grammar")
    for parser_class in (nltk.ChartParser, nltk.LeftCornerChartParser):
        started = time.process_time()
        agreeing = sum(map(int.__eq__, nltk_counts(path, sentences, parser_class), expected))
        theirs = time.process_time() - started
        print(f"{parser_class.__name__}: {theirs:.1f} ({agreeing} right): {theirs / ours:.0f}x")

    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "large.cfg")).write_text(large_grammar(35_000))
        started = time.process_time()
        _ = load_model(path).model.compiled
        print(f"35,000 rules, ready to parse: {time.process_time() - started:.2f} CPU seconds")


if __name__ == "__main__":
    main()

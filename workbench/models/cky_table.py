"""The CKY table of one sentence, and the steps of a shift-reduce derivation, for people to read."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from workbench.chart.decoder import ViterbiDecoder, WordTags
from workbench.chart.kbest import preorder
from workbench.chart.memory import ChartMemory
from workbench.models.counts import START
from workbench.models.model import Model, Sentence
from workbench.models.pcfg import Pcfg
from workbench.models.written.model import Written
from workbench.problems import WorkbenchError, notice
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Tree

LONGEST = 60  # words; the table has a column for each
_TREEBANK_TOP = 3


class CellEntry(NamedTuple):
    start: int
    end: int
    symbol: str
    log_probability: float | None
    children: list[str]  # none for a word's tag
    split: int | None
    in_best_parse: bool


def cky_table(
    model: Model, sentence: Sentence, top: int | None, memory: ChartMemory
) -> list[CellEntry]:
    """Each cell's `top` likeliest symbols, and those of the best parse; 0 is all."""
    if not 0 < len(sentence.words) <= LONGEST:
        raise WorkbenchError(
            f"a chart is drawn for 1 to {LONGEST} words, not {len(sentence.words)}"
        )
    if isinstance(model, Written):
        compiled = model.compiled
        entries = _entries(
            compiled.decoder,
            compiled.word_tags(sentence),
            compiled.name,
            lambda _: False,
            top or 0,
            memory,
        )
        return [
            e if model.grammar.is_probabilistic else e._replace(log_probability=None)
            for e in entries
        ]
    assert isinstance(model, Pcfg)
    if model.kind != Pcfg.kind:
        notice(f"this is the chart of the PCFG that the {model.kind} model's search starts from")
    symbols, contexts = model.counts.symbols, model.lexicon.contexts()
    decoder = ViterbiDecoder(model.counts.relative_frequencies(), START, contexts, whole_chart=True)
    return list(
        _entries(
            decoder,
            model.word_tags(sentence),
            lambda symbol: symbol_text(symbols[symbol]),
            lambda symbol: symbols[symbol].partial is not None,
            _TREEBANK_TOP if top is None else top,
            memory,
        )
    )


def _entries(
    decoder: ViterbiDecoder,
    words: Sequence[WordTags],
    name: Callable[[int], str],
    comes_last: Callable[[int], bool],
    top: int,
    memory: ChartMemory,
) -> Iterator[CellEntry]:
    if decoder.chart_bytes(len(words)) > memory.budget:
        raise WorkbenchError("the chart would not fit in memory; try a shorter sentence")
    with decoder.opened(words, memory) as chart:
        best = next(chart.ranked(range(len(chart.own_number))), None)
        chosen = {node.vertex for node in preorder(best)} if best else set()
        for start, end in ((i, j) for i in range(len(words)) for j in range(i + 1, len(words) + 1)):
            scores = chart.scores(start, end)
            for rank, symbol in enumerate(
                sorted(scores, key=lambda s: (comes_last(s), -scores[s]))
            ):
                if (is_chosen := (symbol, start, end) in chosen) or not top or rank < top:
                    children: Any = next(chart.incoming((symbol, start, end))).children
                    split = children[0][2] if len(children) == 2 else None
                    names = [name(child[0]) for child in children]
                    yield CellEntry(
                        start, end, name(symbol), scores[symbol], names, split, is_chosen
                    )


def shift_reduce(tree: Tree) -> list[dict[str, Any]]:
    """The stack and buffer at each step of the bottom-up derivation of a tree, and what is done."""
    stack, buffer, steps = (
        list[str](),
        [node.word for node in tree.nodes() if node.word],
        list[dict[str, Any]](),
    )

    def record(action: str) -> None:
        steps.append(
            {
                "step": len(steps) + 1,
                "stack": " ".join(stack),
                "buffer": " ".join(buffer),
                "action": action,
            }
        )

    def derive(node: Tree) -> None:
        height = len(stack)
        if node.word:
            record("shift")
            stack.append(buffer.pop(0))
        for child in node.children:
            derive(child)
        if symbol := node.label.category:
            record(f"reduce {symbol} → {' '.join(stack[height:]) or 'ε'}")
            stack[height:] = [symbol]

    derive(tree)
    record("accept")
    return steps

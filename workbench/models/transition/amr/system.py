"""A left-to-right system for AMR, after Damonte, Cohen and Satta (2017).

A word is skipped, or shifted with the shape of its fragment. Arcs join the fragments in a tree.
Re-entrant edges come from sharing a subject, and from words that mention one node twice.
"""

from collections.abc import Sequence
from typing import Any, Self

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.atoms import LENGTHS
from workbench.learning.context import Context
from workbench.learning.paths import Path
from workbench.models.capabilities import Records
from workbench.models.interface import Prediction
from workbench.models.training_data import TrainingData
from workbench.models.transition.amr import actions as moves
from workbench.models.transition.amr.actions import Action, oracle, run, shown_steps
from workbench.models.transition.amr.atoms import ATOMS, FILLED
from workbench.models.transition.amr.examples import Example, examples_in, with_honest_guesses
from workbench.models.transition.amr.fragments import INNER, Analysis, is_role
from workbench.models.transition.amr.joining import graph_of
from workbench.models.transition.amr.kernels import beam_kernels
from workbench.models.transition.amr.lexicon import Lexicon, kind_of
from workbench.models.transition.amr.tokens import tokens_of
from workbench.models.transition.system import NetworkInputs, System, TaggedTrees
from workbench.problems import WorkbenchError
from workbench.scoring.graphs.smatch import smatch_of
from workbench.transforms.settings import Settings
from workbench.trees.graphs import GraphTree, as_graph
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_PLAIN = [Action(move) for move in (moves.IDLE, moves.SKIP, moves.DROP, moves.FINISH)]
_ANY_ARC = Action(moves.RIGHT, "mod")  # so that two items can always be joined
_NONE = "(none)"


class Amr(System):
    atoms = ATOMS
    least_template = "action"
    network = NetworkInputs(
        places=("s0", "s1", "s2", "q0"),
        facts=ATOMS.facts,
        supervision="transition.amr.supervision:GraphSupervision",
        epochs=40,
    )
    tagger_class = Lexicon
    score_name = "smatch"
    score_of = staticmethod(smatch_of)

    def __init__(self, lexicon: Lexicon, arcs: Sequence[Action]) -> None:
        self._lexicon = lexicon
        self._arcs = arcs
        self.actions = [*_PLAIN, *(Action(moves.SHIFT, shape=s) for s in lexicon.shapes), *arcs]
        self._numbers = {action: number for number, action in enumerate(self.actions)}
        self.action_names = [action.text for action in self.actions]
        roles = [_NONE, *sorted({arc.role for arc in arcs})]
        kinds = [_NONE, *sorted(set(map(kind_of, lexicon.shapes)))]
        numbers: dict[object, int] = {role: number for number, role in enumerate(roles)}
        numbers |= {shape: number for number, shape in enumerate(lexicon.shapes, 1)}
        self.kernels = beam_kernels(
            self.actions,
            [numbers.get(action.shape or action.role, 0) for action in self.actions],
            [kinds.index(kind_of(action.shape)) if action.shape else 0 for action in self.actions],
        )
        values = {
            "fragment": [_NONE, *(shape.text() for shape in lexicon.shapes)],
            "kind": kinds,
            "left": roles,
            "right": roles,
            "filled": FILLED,
            "gap": LENGTHS,
            "height": LENGTHS,
            "action": self.action_names,
        }
        self.facts = {fact: values[fact.rpartition(".")[2]] for fact in ATOMS.facts}
        self.sizes = {"shapes": len(lexicon.shapes), "actions": len(self.actions)}

    @staticmethod
    def tagged_trees(settings: Settings, data: TrainingData, context: Context) -> TaggedTrees:
        examples = examples_in(data)
        sentences = with_honest_guesses(examples)
        return TaggedTrees(examples, examples[0].lexicon, sentences, sentences)

    @classmethod
    def fit(cls, trees: Sequence[Any], heads: HeadRules) -> tuple[Self, list[Path]]:
        """The trees are from `examples_in`."""
        lexicon = trees[0].lexicon
        gold = [_with_shapes(lexicon, each.tokens, each.analysis) for each in trees]
        arcs = {action for path in gold for action in path if action.move > moves.SHIFT}
        system = cls(lexicon, sorted(arcs | {_ANY_ARC}))
        return system, [[system._numbers[action] for action in path] for path in gold]

    def _analysed(self, gold: Tree) -> tuple[list[str], Analysis]:
        if isinstance(gold, Example):
            return gold.tokens, gold.analysis
        root = as_graph(gold).root
        if not root or not gold.children:
            raise WorkbenchError("the oracle needs a graph with its sentence, in a line # ::snt")
        return self._lexicon.aligner.analyse(root, gold.words())

    def obstacle(self, gold: Tree) -> str:
        actions = _with_shapes(self._lexicon, *self._analysed(gold))
        unknown = [action for action in actions if action not in self._numbers]
        return f"training had no action '{unknown[0].text}'" if unknown else ""

    def path(self, gold: Tree) -> Path:
        return [self._numbers[each] for each in _with_shapes(self._lexicon, *self._analysed(gold))]

    def _with_fragments(self, path: Path, tokens: Sequence[str]) -> list[Action]:
        """Each shape is filled in for its word."""
        words = iter(tokens)
        actions = []
        for action in map(self.actions.__getitem__, path):
            word = next(words) if action.move in (moves.SHIFT, moves.SKIP) else ""
            fragment = action.shape and self._lexicon.fragment_of(word, action.shape)
            actions.append(action._replace(shape=fragment))
        return actions

    def _built(self, actions: Sequence[Action], words: Sequence[str]) -> GraphTree:
        machine = run(actions)
        analysis = Analysis(machine.shapes, machine.links, machine.reentrancies)
        return GraphTree.of_words(graph_of(analysis, self._lexicon.is_one_node), words)

    def tree(self, path: Path, tagged: Sentence) -> Tree:
        return self._built(self._with_fragments(path, tagged.words), tagged.words)

    def oracle_graph(self, gold: Tree) -> GraphTree:
        """It is what the oracle's actions build, with the gold graph's own fragments."""
        tokens, analysis = self._analysed(gold)
        return self._built(oracle(analysis, len(tokens)), gold.words())

    def tables_for(self, sentence: Sentence) -> Any:
        raise WorkbenchError("a parser of graphs cannot keep given brackets or heads")

    def steps(self, parse: Prediction) -> Records:
        tokens = tokens_of(parse.tree.words(), self._lexicon.aligner.whole)
        return list(shown_steps(self._with_fragments(parse.derivation, tokens), tokens))

    def oracle_steps(self, gold: Tree) -> Records:
        tokens, analysis = self._analysed(gold)
        return list(shown_steps(oracle(analysis, len(tokens)), tokens))

    def save(self, archive: Archive) -> None:
        self._lexicon.save(archive.member("lexicon"))
        archive.values["arcs"] = [arc[:3] for arc in self._arcs]

    @classmethod
    def load(cls, archive: Archive) -> Self:
        arcs = [Action(move, role, piece) for move, role, piece in archive.values["arcs"]]
        for move, role, piece, _ in arcs:
            require(type(move) is type(piece) is int and is_role(role), "an action is malformed")
            require(moves.SHIFT < move <= moves.SHARE and piece >= INNER, "no such action")
        require(_ANY_ARC in arcs, "too few actions")
        return cls(Lexicon.load(None, archive.member("lexicon")), arcs)


def _with_shapes(lexicon: Lexicon, tokens: Sequence[str], analysis: Analysis) -> list[Action]:
    shapes = {
        word: lexicon.shape_of(tokens[word].casefold(), fragment)
        for word, fragment in analysis.fragments.items()
    }
    return oracle(analysis._replace(fragments=shapes), len(tokens))

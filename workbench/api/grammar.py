"""The jobs of `grammar` and `generate`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from workbench.models.capabilities import Generates, HasRules, IsContextFree, find_capable
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.written.generate import generate
from workbench.models.grammar.written.model import CfgModel, as_model
from workbench.models.grammar.written.writer import nltk_text, with_plain_names
from workbench.models.model_file import model_text
from workbench.models.trained import TrainedModel
from workbench.problems import WorkbenchError, notice
from workbench.reporting.formats import as_csv
from workbench.reporting.grammar import conversion_steps
from workbench.transforms.notation import restore
from workbench.trees.tree import Tree


def plain_rules(trained: TrainedModel) -> Cfg:
    return replace(trained.require(IsContextFree).as_cfg(), name=trained.variant.name)


def grammar_alone(trained: TrainedModel) -> TrainedModel:
    base = trained.without_wrappers
    if base is not trained and isinstance(base.model, HasRules):
        names = " and ".join(wrapper.name for wrapper in trained.variant.wrappers)
        notice(f"this is the grammar {base.variant.name} alone: rules cannot hold {names}")
    return base


def converted(trained: TrainedModel, normalize: bool, to_cnf: bool) -> tuple[TrainedModel, str]:
    """The model after those changes, and the steps to normal form as comments."""
    if not normalize and not to_cnf:
        return trained, ""
    trained = grammar_alone(trained)
    grammar = plain_rules(trained)
    if not isinstance(trained.model, CfgModel):
        grammar = with_plain_names(grammar)
    if normalize:
        grammar = grammar.normalized()
    if not to_cnf:
        return as_model(grammar), ""
    from workbench.models.grammar.written.cnf import cnf_steps  # it loads numba

    steps = list(cnf_steps(grammar))
    _, result = steps[-1]
    if not result.rules:
        raise WorkbenchError(
            f"{grammar.name} generates no sentence, so its normal form has no rules; --check says "
            "why"
        )
    return as_model(result), conversion_steps(grammar, steps)


def exported(trained: TrainedModel, form: str, symbol: str | None) -> str:
    trained = grammar_alone(trained)
    if form == "csv":
        return as_csv(trained.require(HasRules).rules(symbol))
    return nltk_text(plain_rules(trained)) if form == "nltk" else model_text(trained)


def generated(trained: TrainedModel, count: int, max_length: int, seed: int) -> Iterator[Tree]:
    """A treebank grammar's trees come without its annotations."""
    model = find_capable(trained.model, Generates)
    rules = (
        replace(model.rules_to_draw(), name=trained.variant.name) if model else plain_rules(trained)
    )
    trees = islice(generate(rules, seed, max_length), count)
    return trees if isinstance(trained.model, CfgModel) else map(restore, trees)

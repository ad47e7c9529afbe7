"""The job of `extract`."""

from workbench.api.options import ExtractOptions
from workbench.api.own_splits import SplitFunctions, own_options
from workbench.api.sources import Trees, as_paths, corpus_of
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.loading import named_part
from workbench.formats.head_rules import read_head_rules
from workbench.learning.context import Progress, unwatched
from workbench.models.added_trees import read_added, with_added
from workbench.models.model_file import model_bytes
from workbench.models.trained import (
    TrainedModel,
    check_trainable,
    expect_kernels,
    missing_decoder,
    suited_to,
    train,
)
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.arcs.phrases import grammar_nodes
from workbench.outputs import OutputFile
from workbench.problems import notice
from workbench.tasks.registry import task_of
from workbench.threads import thread_count
from workbench.variants.idle_settings import report_idle_settings, report_unused_splits
from workbench.variants.strings import parse_variant


def extract_model(
    trees: Trees,
    options: ExtractOptions,
    functions: SplitFunctions | None = None,
    output: OutputFile | None = None,
    progress: Progress = unwatched,
) -> TrainedModel:
    own = own_options([*options.splits, *options.features], functions)
    named = [parse_variant(options.variant, own)] if options.variant else []
    report_unused_splits(own, named)
    for variant in named:
        check_trainable(variant, options.device)
        if reason := missing_decoder(variant):
            notice(f"{reason}, so this one will parse only with --decode")
    if options.seed and not any(map(named_part, as_paths(trees) or ())):
        notice(
            "--seed changes nothing here, since these trees are not divided at random; to seed "
            "the training, put seed=N in the variant"
        )
    given_heads = read_head_rules(options.heads)
    for variant in named:
        expect_kernels(variant, "train", thread_count(options.jobs))
    corpus = corpus_of(trees, "trees", options)
    variant = named[0] if named else parse_variant(task_of(corpus.structure).usual_model(corpus))
    variant = suited_to(corpus, variant)
    heads = head_rules_for(corpus, given_heads)
    if added := variant.added_trees:
        corpus = with_added(corpus, read_added(added.path, corpus, options), added.weight)
    variant = variant.with_merges_for(corpus.trees)
    data = TrainingData(corpus, heads)
    if output:
        output.check()
    report_idle_settings([variant], grammar_nodes(data, [variant]), corpus)
    progress(f"{variant.name}: training", 0)
    trained = train(variant, data, options.jobs, progress, options.device)
    if output:
        output.write(model_bytes(trained))
    return trained

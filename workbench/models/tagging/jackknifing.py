"""Tags for a parser to train on, which are wrong as often as those that it will be given."""

from typing import NamedTuple

from workbench.learning.context import Context
from workbench.models.featured.options import groups_for
from workbench.models.featured.paths import Schedule
from workbench.models.tagging.atoms import ATOMS, GROUPS, WIDTH
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData, jackknife
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

_FOLDS = 5
_EPOCHS = 3


class Tagged(NamedTuple):
    model: Tagger  # from all the trees
    sentences: list[Sentence]  # the training trees', each tagged by a model that never saw it


def jackknifed_tags(settings: Settings, data: TrainingData, context: Context) -> Tagged:
    """With the built-in features of tagging, and any of the user's that the variant has."""
    groups = groups_for(settings, ATOMS, *(text for group in GROUPS for text in group.templates))
    schedule = Schedule(WIDTH, True, _EPOCHS, settings["seed"])
    sentences = data.sentences

    def trained(examples: list[Sentence], number: int) -> Tagger:
        stage = context.stage("tagging", number / (_FOLDS + 1), (number + 1) / (_FOLDS + 1))
        return Tagger.train(examples, groups, schedule, stage, holds_out=False)

    def compute() -> Tagged:
        tagged = []
        for number, fold in enumerate(jackknife(len(sentences), _FOLDS)):
            others = [*sentences[: fold.start], *sentences[fold.stop :]] or sentences
            tagged += trained(others, number).tagged([Sentence(sentences[i].words) for i in fold])
        return Tagged(trained(sentences, _FOLDS), tagged)

    return data.remembered("tags", (tuple(groups.items()), schedule), compute)

"""Tags for a parser to train on, which are wrong as often as those that it will be given."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from workbench.learning.atoms import Groups
from workbench.learning.context import Context, side_by_side
from workbench.learning.options import groups_for
from workbench.learning.paths import Schedule
from workbench.models.tagging.atoms import ATOMS, GROUPS, WIDTH
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData, jackknife, outside
from workbench.transforms.settings import Settings
from workbench.trees.sentence import Sentence

EPOCHS = 3

_FOLDS = 5


class Tagged(NamedTuple):
    model: Tagger  # from all the trees
    sentences: list[Sentence]  # the training trees', each tagged by a model that never saw it


def jackknifed_tags(settings: Settings, data: TrainingData, context: Context) -> Tagged:
    key = tagging_key(settings)
    return data.remembered("tags", key, lambda: jackknifed(settings, data.sentences, context))


def tagging_key(settings: Settings) -> Hashable:
    """Variants that tag alike have equal keys."""
    return tuple(_groups(settings).items()), settings["seed"]


def _groups(settings: Settings) -> Groups:
    """The built-in features of tagging, and any of the user's that the variant has."""
    return groups_for(settings, ATOMS, *(text for group in GROUPS for text in group.templates))


def jackknifed(
    settings: Settings, sentences: Sequence[Sentence], context: Context, epochs: int = EPOCHS
) -> Tagged:
    schedule = Schedule(WIDTH, True, epochs, settings["seed"])

    def trained(fold: range, stage: Context) -> tuple[Tagger | None, list[Sentence]]:
        """Only the tagger of the empty fold is kept, which learns from every sentence."""
        others = outside(fold, sentences)
        tagger = Tagger.fit(others, _groups(settings), schedule, stage, holds_out=False)
        tagged = tagger.tagged([Sentence(sentences[index].words) for index in fold])
        return None if fold else tagger, tagged

    folds = [range(0), *jackknife(len(sentences), _FOLDS)]
    (whole, _), *of_folds = side_by_side(trained, folds, context.stage("tagging", 0, 1))
    assert whole
    return Tagged(whole, [sentence for _, tagged in of_folds for sentence in tagged])

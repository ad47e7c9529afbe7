"""The options of every model that learns weights, and the templates that a variant asks for."""

from workbench.learning.atoms import Atoms, Groups
from workbench.transforms.options import Option, Values
from workbench.transforms.settings import Settings

MOST_EPOCHS = 10  # of a model with features, unless a number is given

EPOCHS = Option(
    "epochs",
    "Passes over the trees. A model with features stops sooner when none gains.",
    Values(1, ("auto",), most=1000),
    "auto",
)
BEAM = Option(
    "beam",
    "In a model of actions: the states that are kept; 1 is greedy.",
    Values(1, most=4096),
    16,
)
UPDATE = Option(
    "update",
    "In a model of actions: where a wrong path is corrected in training.",
    Values(words=("early", "max-violation")),
    "early",
)
FEATURE_DROPOUT = Option(
    "feature-dropout",
    "The share of the templates that each step of training leaves out. auto is 0.5 for a parser "
    "that predicts morphology, and otherwise 0.",
    Values(words=("auto",), is_share=True),
    "auto",
    gives_way=True,
)


def most_epochs(settings: Settings) -> int:
    return MOST_EPOCHS if settings["epochs"] == "auto" else int(settings["epochs"])


def groups_for(settings: Settings, atoms: Atoms, *always: str) -> Groups:
    """The groups that are on and fit the model, after the templates that it must have."""
    groups = {
        name: option.templates
        for name, option in settings.options.items()
        if option.templates and settings[name] and atoms.fit(option.templates)
        if settings.has(option.needs)
    }
    return {"(always)": always, **groups} if always else groups

"""The option of every model that has a choice of decoder."""

from collections.abc import Callable

from workbench.problems import notice
from workbench.transforms.options import Option, Values
from workbench.transforms.settings import Settings

DECODERS = ("viterbi", "max-rule", "max-brackets")
WITHOUT_VITERBI = ("max-rule", "max-brackets")
WITHOUT_MAX_RULE = ("viterbi", "max-brackets")
DECODE = Option(
    "decode",
    "Choose the likeliest derivation, or the tree with the likeliest rules or brackets. "
    "Not every model has all three.",
    Values(words=DECODERS),
    "",  # whichever suits the kind of model
)


def decoder_check(decoders: tuple[str, ...]) -> Callable[[Settings, str], None]:
    """For `Kind.check`. It only warns, since such a model still parses with `--decode`."""

    def check(settings: Settings, device: str) -> None:
        if settings["decode"] not in ("", *decoders):
            notice(
                f"this model will train, but cannot parse with decode={settings['decode']}; "
                f"its decoders are {' and '.join(decoders)}"
            )

    return check

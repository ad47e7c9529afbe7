"""What can be known to be wrong before other rows of an experiment have taken their hours."""

from workbench.learning.networks.options import check_installed
from workbench.transforms.settings import Settings


def check_before_training(settings: Settings, device: str) -> None:
    check_installed(settings)
    from workbench.learning.networks.machine import device_named

    device_named(device)
    if settings["pretrained"]:
        from workbench.learning.networks.hugging_face import fetch_description

        fetch_description(settings["pretrained"])

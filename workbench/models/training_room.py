"""How many trainings can run at once."""

from workbench.learning.networks.options import has_network
from workbench.models.training_data import TrainingData
from workbench.transforms.settings import Settings
from workbench.workers import free_memory

_BYTES_A_TOKEN = 6_000
_BASE_BYTES = {"plain": 0.5e9, "network": 1.5e9, "pretrained": 5e9}


def trainings_that_fit(settings: Settings, data: TrainingData, device: str) -> int:
    """It is an estimate from the free memory, and at least 1."""
    size = "plain"
    if has_network(settings):
        from workbench.learning.networks.machine import device_named

        if device_named(device).type != "cpu":  # one training fills a GPU
            return 1
        size = "pretrained" if settings["pretrained"] else "network"
    needed = _BASE_BYTES[size] + _BYTES_A_TOKEN * data.provenance.tokens
    return max(int(free_memory() / needed), 1)

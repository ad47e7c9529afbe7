"""A network's tensors in an archive, as safetensors."""

from collections.abc import Mapping

import safetensors.torch
import torch
from torch import Tensor, nn

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require

WEIGHTS = "weights"


def packed(tensors: Mapping[str, Tensor]) -> bytes:
    return safetensors.torch.save({name: each.cpu().contiguous() for name, each in tensors.items()})


def unpacked(content: bytes) -> dict[str, Tensor]:
    try:
        return safetensors.torch.load(content)
    except safetensors.SafetensorError as error:
        raise ValueError("its weights are not safetensors") from error


def save_weights(network: nn.Module, archive: Archive) -> None:
    """A weight that two layers share is saved once."""
    weights = {name: weight.detach() for name, weight in network.named_parameters()}
    archive.tensors[WEIGHTS] = packed(weights)


def load_weights(network: nn.Module, archive: Archive) -> None:
    """Wrong weights leave the network as it was."""
    stored = unpacked(archive.tensors[WEIGHTS])
    weights = dict(network.named_parameters())
    require(stored.keys() == weights.keys(), "its weights are another network's")
    for name, weight in weights.items():
        require(fits(stored[name], weight), f"the weights {name} are wrong")
    with torch.no_grad():
        for name, weight in weights.items():
            weight.copy_(stored[name])


def fits(stored: Tensor, weight: Tensor) -> bool:
    is_alike = stored.shape == weight.shape and stored.dtype == weight.dtype
    return is_alike and bool(stored.isfinite().all())

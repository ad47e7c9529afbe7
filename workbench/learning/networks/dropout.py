"""Dropout from a generator of the network's own.

PyTorch's takes a quarter of the training time on a CPU, and shares one generator among threads.
"""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

_LEVELS = 256  # of a random byte


class Noise:
    """Shared by all the parts of a network. It has a generator only during a step of training."""

    def __init__(self) -> None:
        self.generator: np.random.Generator | None = None

    def bytes(self, shape: tuple[int, ...]) -> NDArray[np.uint8]:
        assert self.generator
        count = int(np.prod(shape))
        words = self.generator.bit_generator.random_raw(count // 8 + 1)
        return words.view(np.uint8)[:count].reshape(shape)


class Dropout(nn.Module):
    def __init__(self, noise: Noise, share: float) -> None:
        super().__init__()
        self._noise = noise
        self.p = share  # under PyTorch's name, which pretrained encoders look for

    def forward(self, values: Tensor) -> Tensor:
        dropped = round(self.p * _LEVELS)
        if self._noise.generator is None or not 0 < dropped < _LEVELS:
            return values
        kept = (self._noise.bytes(values.shape) >= dropped).view(np.uint8)
        mask = torch.from_numpy(kept).to(values.device, values.dtype)
        return values * mask.mul_(_LEVELS / (_LEVELS - dropped))

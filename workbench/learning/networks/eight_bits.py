"""A copy of a trained encoder whose linear layers multiply whole numbers, for parsing on a CPU.

Each row of weights and each token's input has a scale of its own (Dettmers et al. 2022, without
their outliers), so that a token's output does not depend on the other tokens of its batch.
"""

import copy
from functools import cache

import torch
from torch import Tensor, nn

from workbench.learning.networks.machine import seeded

# AVX2 adds two products in 16 bits, so the weights leave one bit free: 2 * 255 * 63 < 2 ** 15.
_LARGEST_WEIGHT = 63
_LARGEST_INPUT = 127
_ZERO_POINT = 128  # the inputs are unsigned
_TINY = 1e-12


def _scales(rows: Tensor, largest: int) -> Tensor:
    reach = torch.maximum(rows.amax(-1, keepdim=True), -rows.amin(-1, keepdim=True))
    return reach.clamp(min=_TINY) / largest


class EightBitLinear(nn.Module):
    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.weight = linear.weight.detach()  # some encoders ask for its type
        self.bias = torch.zeros(len(self.weight)) if linear.bias is None else linear.bias.detach()
        scales = _scales(self.weight, _LARGEST_WEIGHT)
        rounded = (self.weight / scales).round().to(torch.int8)
        self._packed = torch.ops.onednn.qlinear_prepack(rounded, None)
        self._weight_scales = scales.flatten()
        self._weight_zero_points = torch.zeros(len(scales), dtype=torch.long)

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.flatten(0, -2)
        scales = _scales(rows, _LARGEST_INPUT)
        rounded = (rows / scales).add_(_ZERO_POINT + 0.5).to(torch.int32).to(torch.uint8)
        products: Tensor = torch.ops.onednn.qlinear_pointwise(
            rounded,
            x_scale=1.0,
            x_zero_point=_ZERO_POINT,
            qw=self._packed,
            w_scale=self._weight_scales,
            w_zero_point=self._weight_zero_points,
            bias=None,
            output_scale=1.0,
            output_zero_point=0,
            output_dtype=torch.float32,
            post_op_name="none",
            post_op_args=[],
            post_op_algorithm="",
        )
        torch.addcmul(self.bias, products, scales, out=products)
        return products.view(*inputs.shape[:-1], -1)


@cache
def has_eight_bits(device: torch.device) -> bool:
    if device.type != "cpu" or torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"):
        return False
    try:
        with seeded(0):
            EightBitLinear(nn.Linear(8, 8))(torch.ones(1, 8))
    except (AttributeError, RuntimeError):  # this PyTorch lacks the operations
        return False
    return True


def in_eight_bits(encoder: nn.Module) -> nn.Module:
    """The copy shares all other weights with the encoder."""
    replacements: dict[int, object] = {id(weight): weight for weight in encoder.parameters()}
    for module in encoder.modules():
        if type(module) is nn.Linear:
            replacements[id(module)] = EightBitLinear(module)
    return copy.deepcopy(encoder, replacements)

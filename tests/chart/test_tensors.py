import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from workbench.chart.forests.forest import NONE
from workbench.chart.forests.tensors import pack, pull_up, push_down, unpack
from workbench.chart.lanes import LANES, transpose

RULES = np.array([[0, 1, 2], [2, NONE, 1], [1, 0, 0]])
ROOM = 4 * LANES  # for each node's scores


def sparse_tensors(sizes, seed):
    random = np.random.default_rng(seed)
    return [
        random.random(shape, np.float32) * (random.random(shape[1:]) < 0.4)
        for shape in np.append(sizes, 1)[RULES]
    ]


@given(st.tuples(*[st.integers(1, 40)] * 3), st.integers(0, 99))
def test_unpacking_undoes_packing(sizes, seed):
    tensors = sparse_tensors(sizes, seed)
    for found, expected in zip(unpack(pack(RULES, np.array(sizes), tensors)), tensors, strict=True):
        assert np.array_equal(found, expected)


@njit
def both_passes(tensors, rule, inside, outside):
    at = (0, ROOM, 2 * ROOM)
    pull_up(tensors, rule, at, np.float32(2), inside, inside)
    return push_down(tensors, rule, at, np.float32(2), inside, outside, outside)


@pytest.mark.parametrize("sizes", [(1, 1, 3), (16, 17, 5), (33, 20, 64)])
def test_a_rule_passes_the_sums_of_its_whole_tensor(sizes):
    arrays = sparse_tensors(sizes, 0)
    tensors = pack(RULES, np.array(sizes), arrays)
    random = np.random.default_rng(1)
    for rule, tensor in enumerate(arrays):
        inside, outside = np.zeros((2, 3, ROOM), np.float32)
        parent, left, right = (random.random(size, np.float32) for size in tensor.shape)
        outside[0, : len(parent)] = parent
        inside[1, : len(left)], inside[2, : len(right)] = left, right
        share = both_passes(tensors, rule, inside.ravel(), outside.ravel())
        for found, expected in [
            (inside[0], np.einsum("plr,l,r", tensor, left, right)),
            (outside[1], np.einsum("plr,p,r", tensor, parent, right)),
            (outside[2], np.einsum("plr,p,l", tensor, parent, left)),
        ]:
            assert found == pytest.approx(2 * np.pad(expected, (0, ROOM - len(expected))), rel=1e-4)
        assert share == pytest.approx(inside[0] @ outside[0], rel=1e-4)


def test_a_square_of_vectors_is_transposed_in_place():
    scores = np.arange((LANES + 2) * LANES, dtype=np.float32).reshape(-1, LANES)
    expected = scores.copy()
    expected[1:-1] = scores[1:-1].T
    njit(lambda array: transpose(array, 1))(scores.ravel())
    assert np.array_equal(scores, expected)

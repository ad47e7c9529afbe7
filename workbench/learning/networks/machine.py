"""Where a network runs, and what keeps its results the same from run to run."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import torch

from workbench.problems import UsageError

# Initial weights come from PyTorch's one generator, and a Dask worker trains in several threads.
_GENERATOR_LOCK = threading.Lock()


def device_named(name: str) -> torch.device:
    """The default is a CUDA GPU, if there is one."""
    if not name:
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except Exception as error:  # each missing backend has an error of its own
        raise UsageError(
            f"PyTorch has no device '{name}' here; --device takes cpu, cuda, cuda:N or mps"
        ) from error
    return device


def has_bfloat16(device: torch.device) -> bool:
    """Only hardware support counts. Emulation is far slower than 32 bits."""
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()


def training_precision(device: torch.device) -> AbstractContextManager[object]:
    is_on = has_bfloat16(device)
    return torch.autocast(device.type if is_on else "cpu", torch.bfloat16, enabled=is_on)


@contextmanager
def one_thread() -> Iterator[None]:
    """More threads would add numbers up in another order, and --jobs must change no result."""
    before = torch.get_num_threads()
    if before == 1:
        yield
        return
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """The host program's random generator is left as it was."""
    with _GENERATOR_LOCK, torch.random.fork_rng(devices=[]), one_thread():
        torch.default_generator.manual_seed(seed)
        yield

"""Where a pretrained encoder comes from: a folder, the hub, or the local copy of the hub's files.

Left to itself, transformers waits for many minutes when the hub turns it away, and asks a service
to convert a model that has no safetensors. So both are ruled out before it is called.
"""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from workbench.files import from_home
from workbench.problems import WorkbenchError, excerpt, notice

_WEIGHT_FILES = ("model.safetensors", "model.safetensors.index.json")
_TOO_MANY_REQUESTS = 429
_NO_PICKLES = (
    "it has no model.safetensors, and pickled weights are not read; the transformers package "
    "writes that file with save_pretrained"
)


class Source(NamedTuple):
    name: str  # as the library takes it
    is_local: bool  # so that the hub is not asked


def forbid_remote_code() -> None:
    """Some releases of transformers read these once, as they are imported."""
    os.environ["DISABLE_SAFETENSORS_CONVERSION"] = "1"
    os.environ["USE_HUB_KERNELS"] = "NO"


@contextmanager
def opened(name: str) -> Iterator[Source]:
    """Whatever goes wrong with the encoder inside the block is an error that names it."""
    forbid_remote_code()
    folder = from_home(name)
    is_path = name.startswith((".", "~")) or folder.is_absolute() or folder.exists()
    try:
        with _without_waiting():
            yield _in_folder(folder) if is_path else _on_hub(name)
    except (WorkbenchError, MemoryError):
        raise
    except Exception as error:  # the library has no common class for them
        where = "" if is_path else "there is no such folder, and from the hub: "
        raise WorkbenchError(f"pretrained={name}: {where}{_cause(error)}") from error


def _cause(error: Exception) -> str:
    if "trust_remote_code" in str(error):
        return "it needs code of its own, which the workbench never runs"
    if _is_rate_limit(error):
        return (
            "too many requests (HTTP 429); try again in a few minutes, set HF_TOKEN to an "
            "account's token, or name a folder"
        )
    return excerpt(str(error), 200)


def _in_folder(folder: Path) -> Source:
    if not (folder / "config.json").is_file():
        raise ValueError("not a folder with a config.json in it")
    if not any((folder / name).is_file() for name in _WEIGHT_FILES):
        raise ValueError(_NO_PICKLES)
    return Source(str(folder), is_local=True)


def _on_hub(name: str) -> Source:
    from huggingface_hub import try_to_load_from_cache

    try:
        has_weights = any(_hub_has(name, file) for file in _WEIGHT_FILES)
    except Exception as error:  # each way to fail has a class of its own
        if not any(isinstance(try_to_load_from_cache(name, file), str) for file in _WEIGHT_FILES):
            raise
        if _is_rate_limit(error):
            notice(f"pretrained={name}: the hub has had too many requests; using the cached copy")
        return Source(name, is_local=True)
    if not has_weights:
        raise ValueError(_NO_PICKLES)
    return Source(name, is_local=False)


def _hub_has(name: str, file: str) -> bool:
    from huggingface_hub import get_hf_file_metadata, hf_hub_url
    from huggingface_hub.errors import EntryNotFoundError

    try:
        get_hf_file_metadata(hf_hub_url(name, file))
    except EntryNotFoundError:
        return False
    return True


class _RateLimited(Exception):
    pass


def _is_rate_limit(error: BaseException | None) -> bool:
    while error is not None:
        response: Any = getattr(error, "response", None)
        status = getattr(response, "status_code", 0)
        if isinstance(error, _RateLimited) or status == _TOO_MANY_REQUESTS:
            return True
        error = error.__cause__ or error.__context__
    return False


@contextmanager
def _without_waiting() -> Iterator[None]:
    """The library has no setting for its retries, but logs each refusal before it waits."""

    def stop_if_refused(record: logging.LogRecord) -> bool:
        if record.getMessage().startswith(f"HTTP Error {_TOO_MANY_REQUESTS}"):
            raise _RateLimited
        return False

    logger = logging.getLogger("huggingface_hub.utils._http")
    level = logger.level
    logger.setLevel(logging.WARNING)
    logger.addFilter(stop_if_refused)
    try:
        yield
    finally:
        logger.removeFilter(stop_if_refused)
        logger.setLevel(level)

"""Getting a Hugging Face encoder as plain data: its settings, its tokenizer and its weights.

Only architectures that come with the transformers package are built, and weights are read only
from safetensors. So no code from a folder, the hub or a model file is ever run.
"""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import torch
from torch import nn

from workbench.learning.networks import hub
from workbench.problems import excerpt, listed

hub.forbid_remote_code()
import transformers  # noqa: E402

_USUAL_WINDOW = 512  # pieces; attention over more is slow, whatever the encoder could take
_NO_CODE: dict[str, Any] = {"trust_remote_code": False}
# On a CPU, the fused attention's backward pass takes a third of all the time.
_BUILDING: dict[str, Any] = {**_NO_CODE, "attn_implementation": "eager"}
# Settings that name code to fetch, or say where the encoder came from.
_LEFT_OUT = ("_", "auto_map", "custom_pipelines", "quantization", "transformers_", "dtype")


class Description(NamedTuple):
    config: dict[str, Any]
    tokenizer: str  # as JSON
    window: int  # the most pieces at once, special ones included


@contextmanager
def _quietly() -> Iterator[None]:
    """The library reports on weights that only its own tasks need, and draws progress bars."""
    reporting = transformers.utils.logging
    loggers = [logging.getLogger(name) for name in ("transformers", "huggingface_hub")]
    levels = [logger.level for logger in loggers]
    had_bars = reporting.is_progress_bar_enabled()
    reporting.disable_progress_bar()
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
        if had_bars:
            reporting.enable_progress_bar()


def _plain_config(values: Mapping[str, Any]) -> Any:
    kept = {
        key: value
        for key, value in values.items()
        if not key.startswith(_LEFT_OUT) and not key.endswith("_implementation")
    }
    config = transformers.AutoConfig.for_model(**kept)
    if config.sub_configs or not hasattr(config, "vocab_size"):
        raise ValueError(f"{config.model_type} is not a plain encoder of text")
    return config


def _builder(config: Any) -> Any:
    """T5 and other encoder-decoders give their encoder alone."""
    if type(config) in transformers.MODEL_FOR_TEXT_ENCODING_MAPPING:
        return transformers.AutoModelForTextEncoding
    return transformers.AutoModel


def _encoder_of(model: Any) -> nn.Module:
    encoder: nn.Module = model.get_encoder() if hasattr(model, "decoder") else model
    return encoder


def fetch_description(name: str) -> Description:
    with _quietly(), hub.opened(name) as source:
        reading = {**_NO_CODE, "local_files_only": source.is_local}
        config = transformers.AutoConfig.from_pretrained(source.name, **reading)
        values = json.loads(_plain_config(config.to_dict()).to_json_string(use_diff=False))
        tokenizer = transformers.AutoTokenizer.from_pretrained(source.name, **reading)
        if not tokenizer.is_fast or len(tokenizer) <= len(tokenizer.all_special_ids):
            raise ValueError("it has no tokenizer that can be saved as a tokenizer.json")
        if len(tokenizer) > config.vocab_size:
            raise ValueError("its tokenizer has more pieces than its encoder")
        window = min(_USUAL_WINDOW, tokenizer.model_max_length)
        positions = getattr(config, "max_position_embeddings", None) or 0
        if positions > 0:  # XLNet has no limit, and says -1
            window = min(window, positions - 2)  # RoBERTa counts its positions from 2
        return Description(values, tokenizer.backend_tokenizer.to_str(), window)


def fetch_encoder(name: str, description: Description) -> nn.Module:
    with _quietly(), hub.opened(name) as source:
        config = _plain_config(description.config)
        model, report = _builder(config).from_pretrained(
            source.name,
            local_files_only=source.is_local,
            config=config,
            use_safetensors=True,
            dtype=torch.float32,
            output_loading_info=True,
            **_BUILDING,
        )
        if missing := sorted(key for key in report["missing_keys"] if "pooler" not in key):
            raise ValueError(f"its file lacks the weights {listed(missing, 2)}")
        return _encoder_of(model)


def blank_encoder(description: Description, weight_bytes: int) -> nn.Module:
    """A model file's weights will fill it, and its settings must not ask for more than those."""
    try:
        with _quietly():
            config = _plain_config(description.config)
            if getattr(config, "num_hidden_layers", 0) > 200:
                raise ValueError("too many layers")
            with torch.device("meta"):
                outline = _encoder_of(_builder(config).from_config(config, **_BUILDING))
            if 4 * sum(weight.numel() for weight in outline.parameters()) > weight_bytes:
                raise ValueError("more weights than the file has")
            return _encoder_of(_builder(config).from_config(config, **_BUILDING))
    except Exception as error:
        raise ValueError(f"its pretrained encoder: {excerpt(str(error))}") from error

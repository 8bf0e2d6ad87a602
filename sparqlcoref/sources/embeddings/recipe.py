"""How a sentence-transformers model says that a text becomes one vector, around its encoder.

A setting that we cannot follow is refused, since its vectors would look as good as any.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparqlcoref.sources.embeddings.bert import Tensor
from sparqlcoref.values.vectors import Indices

ReadJson = Callable[[str, Any], Any]
"""The content of one of the model's files, or the default if it has no such file."""

# Each takes the tokens' vectors, and their positions counted from 1.
POOLINGS: Mapping[str, Callable[[Tensor, Indices], Tensor]] = {
    "cls": lambda x, _: x[:, 0],
    "max": lambda x, _: x.max(axis=1),
    "mean": lambda x, _: x.mean(axis=1),
    "mean_sqrt_len_tokens": lambda x, _: x.sum(axis=1) / np.float32(x.shape[1] ** 0.5),
    "weightedmean": lambda x, at: np.average(x, axis=1, weights=at.astype(np.float32)),
    "lasttoken": lambda x, _: x[:, -1],
}
ACTIVATIONS: Mapping[str, Callable[[Tensor], Tensor]] = {
    "Identity": lambda x: x,
    "ReLU": lambda x: np.maximum(x, 0),
    "Tanh": np.tanh,
}
# Older models have a flag for each pooling. Those that are set are joined in this order.
_FLAGS = {
    "pooling_mode_cls_token": "cls",
    "pooling_mode_max_tokens": "max",
    "pooling_mode_mean_tokens": "mean",
    "pooling_mode_mean_sqrt_len_tokens": "mean_sqrt_len_tokens",
    "pooling_mode_weightedmean_tokens": "weightedmean",
    "pooling_mode_lasttoken": "lasttoken",
}
# The only values with which `Bert`, and a dense layer, compute what the model does.
_OF_THE_ENCODER = {"hidden_act": "gelu", "position_embedding_type": "absolute", "is_decoder": False}
_OF_A_DENSE_LAYER = {
    "use_residual": False,
    "module_input_name": "sentence_embedding",
    "module_output_name": "sentence_embedding",
}


class UnsupportedError(Exception):
    """Its text goes on from the model's name."""


class Layer(NamedTuple):
    """One after the pooling. Without a `folder` of weights, it scales the vector to unit length."""

    folder: str = ""
    activation: str = ""


class Recipe(NamedTuple):
    prompt: str
    pools_prompt: bool
    is_lower_case: bool
    most_tokens: int | None
    poolings: tuple[str, ...]
    layers: tuple[Layer, ...]
    dimensions: int | None


def recipe_of(folder: Path, read: ReadJson) -> Recipe:
    _require(read("config.json", {}), _OF_THE_ENCODER)
    modules = _modules(folder, read)
    pooling = read(f"{modules.pop(0)[1]}/config.json", {}) if _pools_first(modules) else {}
    whole = read("config_sentence_transformers.json", {})
    encoder = read("sentence_bert_config.json", {})
    prompt = whole.get("default_prompt_name")
    return Recipe(
        str(whole["prompts"][prompt] or "") if prompt else "",
        bool(pooling.get("include_prompt", True)),
        bool(encoder.get("do_lower_case")),
        _count(encoder.get("max_seq_length")),
        _poolings(pooling),
        tuple(_layer(kind, path, read) for kind, path in modules),
        _count(whole.get("truncate_dim")),
    )


def _modules(folder: Path, read: ReadJson) -> list[tuple[str, str]]:
    """The kind and the folder of each one after the encoder. Unlisted ones go by their folders' names."""
    numbered = sorted(path.name for path in folder.glob("[1-9]_*") if path.is_dir())
    unlisted = [{"type": name.partition("_")[2], "path": name} for name in numbered]
    listed = [(m["type"].rpartition(".")[2], m["path"]) for m in read("modules.json", unlisted)]
    return [module for module in listed if module != ("Transformer", "")]


def _pools_first(modules: Sequence[tuple[str, str]]) -> bool:
    return bool(modules) and modules[0][0] == "Pooling"


def _poolings(config: Mapping[str, Any]) -> tuple[str, ...]:
    flagged = [mode for flag, mode in _FLAGS.items() if config.get(flag)]
    stated = config.get("pooling_mode") or flagged or "mean"
    modes = (stated,) if isinstance(stated, str) else tuple(stated)
    if unknown := [mode for mode in modes if mode not in POOLINGS]:
        raise UnsupportedError(f"pools by {unknown[0]}")
    return modes


def _layer(kind: str, path: str, read: ReadJson) -> Layer:
    if kind == "Normalize":
        return Layer()
    if kind != "Dense":
        raise UnsupportedError(f"has a module of the type {kind}")
    config = read(f"{path}/config.json", {})
    _require(config, _OF_A_DENSE_LAYER)
    if (activation := config.get("activation_function", "Tanh").split(".")[-1]) not in ACTIVATIONS:
        raise UnsupportedError(f"has a dense layer with {activation}")
    return Layer(path, activation)


def _require(config: Mapping[str, Any], values: Mapping[str, object]) -> None:
    for key, value in values.items():
        if config.get(key) not in (None, value):
            raise UnsupportedError(f"has {config[key]} as its {key}")


def _count(value: Any) -> int | None:
    return int(value) if value else None

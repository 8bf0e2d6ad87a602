"""Finding a sentence-transformers model, in a folder or on the Hugging Face hub, and reading it."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sparqlcoref.model.errors import InputError
from sparqlcoref.model.extras import require
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.embeddings.bert import Bert, Tensor
from sparqlcoref.sources.embeddings.recipe import ACTIVATIONS, POOLINGS, UnsupportedError, recipe_of
from sparqlcoref.values.vectors import Indices

Json = TypeVar("Json", dict[str, Any], list[Any])

DEFAULT = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
"""Trained to give translations in 50 languages one vector, and small enough for a processor."""

_WEIGHTS = "model.safetensors"  # The other format is a pickle, which can run code.
_NEEDED = ("config.json", "tokenizer.json", _WEIGHTS)
_FIRST_POSITIONS = {"bert": 0, "roberta": 2, "xlm-roberta": 2}
_MOST_TOKENS = 48  # Of a name.
_TOKENS_AT_ONCE = 1024  # Their vectors stay in the processor's cache.


def model_named(name: str) -> "Model":
    """`name` is a folder, a model on the hub, which is then downloaded, or `default`."""
    for module in ("tokenizers", "safetensors", "huggingface_hub"):
        require(module, "embeddings", "--embeddings")
    folder = Path(name).expanduser()
    if name == "default" or not folder.is_dir():
        folder = _downloaded(DEFAULT if name == "default" else name)
    if missing := [file for file in _NEEDED if not (folder / file).is_file()]:
        raise InputError(f"The model {name} has no {' and no '.join(missing)}. Try `default`.")
    return Model(name, folder)


def _downloaded(name: str) -> Path:
    from huggingface_hub import snapshot_download

    if name.startswith((".", "/", "~")) or name.count("/") != 1:
        raise InputError(f"The model {name} is no folder, and no name of the form owner/model.")
    try:
        return Path(
            snapshot_download(name, allow_patterns=["*.json", _WEIGHTS, f"*Dense/{_WEIGHTS}"])
        )
    except Exception as error:  # The hub's client raises those of whichever HTTP library it uses.
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"The model {name} is no folder, and could not be downloaded: {cause}"
        ) from None


class Model:
    """Its weights are read when the first text is encoded."""

    def __init__(self, name: str, folder: Path) -> None:
        self._name, self.folder = name, folder
        self._config = self._json("config.json", {})
        if (kind := self._config.get("model_type")) not in _FIRST_POSITIONS:
            raise InputError(
                f"The model {name} is of the type {kind}, and only these can be run: "
                f"{', '.join(_FIRST_POSITIONS)}. Try `default`."
            )
        try:
            self._recipe = recipe_of(folder, self._json)
        except UnsupportedError as error:
            raise InputError(
                f"The model {name} {error}, which cannot be run. Try `default`."
            ) from None
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise self._unreadable("The configuration", error) from None
        status = (folder / _WEIGHTS).stat()
        self.edition = digest(
            str(folder.resolve()), status.st_size, status.st_mtime_ns, self._recipe
        )

    def encode(self, texts: Sequence[str]) -> Iterator[dict[str, Tensor]]:
        """A unit vector for each text, some at a time."""
        by_length = defaultdict(list)
        for text in texts:
            tokens = self._tokens(text)
            by_length[len(tokens)].append((text, tokens))
        for length, rows in by_length.items():
            for start in range(0, len(rows), size := max(_TOKENS_AT_ONCE // length, 1)):
                some, ids = zip(*rows[start : start + size], strict=True)
                yield dict(zip(some, self._vectors(np.array(ids)), strict=True))

    def _ids(self, text: str) -> list[int]:
        return list(
            self._tokenizer.encode(text.lower() if self._recipe.is_lower_case else text).ids
        )

    @cached_property
    def _prompt_length(self) -> int:
        """With the token that opens a text, and without the one that ends it."""
        return len(self._ids(self._recipe.prompt)) - 1 if self._recipe.prompt else 0

    def _tokens(self, text: str) -> list[int]:
        ids, most = self._ids(self._recipe.prompt + text), self._prompt_length + _MOST_TOKENS
        return [*ids[:-1][: min(most, self._recipe.most_tokens or most) - 1], ids[-1]]

    def _vectors(self, tokens: Indices) -> Tensor:
        try:
            return self._pooled(self._bert.states(tokens))
        except (KeyError, IndexError, ValueError) as error:
            fault = (
                f"lacks {error}"
                if isinstance(error, KeyError)
                else f"has parts that do not fit: {error}"
            )
            raise InputError(f"The model {self._name} {fault}. Try `default`.") from None

    def _pooled(self, states: Tensor) -> Tensor:
        recipe, length = self._recipe, states.shape[1]
        start = 0 if recipe.pools_prompt else min(self._prompt_length, length - 1)
        positions = np.arange(start, length) + 1
        vectors = np.hstack(
            [POOLINGS[way](states[:, start:], positions) for way in recipe.poolings]
        )
        for folder, activation in recipe.layers:
            if folder:
                weights = self._dense_weights[folder]
                vectors = vectors @ weights["linear.weight"].T + weights.get("linear.bias", 0)
                vectors = ACTIVATIONS[activation](vectors)
            else:
                vectors = _unit(vectors)
        return _unit(vectors[:, : recipe.dimensions])

    @cached_property
    def _tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        try:
            settings = self._json("tokenizer.json", {}) | {"padding": None, "truncation": None}
            tokenizer: Any = Tokenizer.from_str(json.dumps(settings))
            # From version 1 of the library, only a compiled tokenizer encodes.
            return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer
        except Exception as error:  # It raises nothing narrower.
            raise self._unreadable("tokenizer.json", error) from None

    @cached_property
    def _bert(self) -> Bert:
        config, found = self._config, self._tensors(_WEIGHTS)
        return Bert(
            {n.removeprefix("bert.").removeprefix("roberta."): w for n, w in found.items()},
            config["num_hidden_layers"],
            config["num_attention_heads"],
            config.get("layer_norm_eps", 1e-12),
            _FIRST_POSITIONS[config["model_type"]],
        )

    @cached_property
    def _dense_weights(self) -> dict[str, dict[str, Tensor]]:
        folders = (layer.folder for layer in self._recipe.layers if layer.folder)
        return {folder: self._tensors(f"{folder}/{_WEIGHTS}") for folder in folders}

    def _tensors(self, file: str) -> dict[str, Tensor]:
        from safetensors import SafetensorError
        from safetensors.numpy import load_file

        try:
            found = load_file(self.folder / file)
        except (SafetensorError, OSError, TypeError) as error:
            raise self._unreadable(file, error) from None
        return {name: tensor.astype(np.float32, copy=False) for name, tensor in found.items()}

    def _json(self, file: str, default: Json) -> Json:
        path = self.folder / file
        try:
            return type(default)(json.loads(path.read_bytes())) if path.exists() else default
        except (OSError, ValueError, TypeError) as error:
            raise self._unreadable(file, error) from None

    def _unreadable(self, file: str, error: Exception) -> InputError:
        return InputError(f"{file} of the model {self._name} cannot be read: {error}")


def _unit(vectors: Tensor) -> Tensor:
    unit: Tensor = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit

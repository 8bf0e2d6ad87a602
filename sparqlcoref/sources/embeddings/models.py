"""Finding a sentence-transformers model, in a folder or on the Hugging Face hub, and reading it."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sparqlcoref.model.errors import InputError
from sparqlcoref.model.extras import require
from sparqlcoref.sources.cache import digest
from sparqlcoref.sources.embeddings.bert import Bert, Tensor
from sparqlcoref.values.vectors import Indices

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
        status = (folder / _WEIGHTS).stat()
        self.edition = digest(str(folder.resolve()), status.st_size, status.st_mtime_ns)

    def encode(self, texts: Sequence[str]) -> Iterator[dict[str, Tensor]]:
        """A unit vector for each text, some at a time."""
        by_length = defaultdict(list)
        for text in texts:
            ids = self._tokenizer.encode(text).ids
            tokens = [*ids[:-1][: _MOST_TOKENS - 1], ids[-1]]
            by_length[len(tokens)].append((text, tokens))
        for length, rows in by_length.items():
            for start in range(0, len(rows), size := _TOKENS_AT_ONCE // length):
                some, tokens = zip(*rows[start : start + size], strict=True)
                yield dict(zip(some, self._vectors(np.array(tokens)), strict=True))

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
        vectors = states[:, 0] if self._takes_first_token else states.mean(axis=1)
        for weights, is_bounded in self._dense_layers:
            vectors = vectors @ weights["linear.weight"].T + weights.get("linear.bias", 0)
            vectors = np.tanh(vectors) if is_bounded else vectors
        unit: Tensor = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        return unit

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
    def _takes_first_token(self) -> bool:
        return bool(self._json("1_Pooling/config.json", {}).get("pooling_mode_cls_token"))

    @cached_property
    def _dense_layers(self) -> list[tuple[dict[str, Tensor], bool]]:
        """Those after the pooling, each with whether a tanh follows it."""
        return [
            (
                self._tensors(f"{path.name}/{_WEIGHTS}"),
                "Tanh" in self._json(f"{path.name}/config.json", {}).get("activation_function", ""),
            )
            for path in sorted(self.folder.glob("*_Dense"))
        ]

    def _tensors(self, file: str) -> dict[str, Tensor]:
        from safetensors import SafetensorError
        from safetensors.numpy import load_file

        try:
            found = load_file(self.folder / file)
        except (SafetensorError, OSError, TypeError) as error:
            raise self._unreadable(file, error) from None
        return {name: tensor.astype(np.float32, copy=False) for name, tensor in found.items()}

    def _json(self, file: str, default: dict[str, Any]) -> dict[str, Any]:
        path = self.folder / file
        try:
            return dict(json.loads(path.read_bytes())) if path.exists() else default
        except (OSError, ValueError, TypeError) as error:
            raise self._unreadable(file, error) from None

    def _unreadable(self, file: str, error: Exception) -> InputError:
        return InputError(f"{file} of the model {self._name} cannot be read: {error}")

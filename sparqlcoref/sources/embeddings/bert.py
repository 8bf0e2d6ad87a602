"""The forward pass of BERT (Devlin et al. 2019) in NumPy, which spares users gigabytes of PyTorch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sparqlcoref.values.vectors import Indices

Tensor: TypeAlias = NDArray[np.float32]


@dataclass(frozen=True)
class Bert:
    """`weights` go by their names in a checkpoint of Hugging Face's `BertModel`."""

    weights: Mapping[str, Tensor]
    layers: int
    heads: int
    epsilon: float
    first_position: int
    """RoBERTa numbers its positions from 2."""

    def states(self, tokens: Indices) -> Tensor:
        """The last layer's vector for each token. All rows have one length, so none is padded."""
        words, positions, segments = (
            self.weights[f"embeddings.{kind}_embeddings.weight"]
            for kind in ("word", "position", "token_type")
        )
        x = words[tokens] + positions[self.first_position :][: tokens.shape[1]] + segments[0]
        x = self._normalised("embeddings", x)
        for layer in (f"encoder.layer.{n}" for n in range(self.layers)):
            attended = self._dense(f"{layer}.attention.output.dense", self._attention(layer, x))
            x = self._normalised(f"{layer}.attention.output", x + attended)
            inner = _gelu(self._dense(f"{layer}.intermediate.dense", x))
            x = self._normalised(f"{layer}.output", x + self._dense(f"{layer}.output.dense", inner))
        return x

    def _attention(self, layer: str, x: Tensor) -> Tensor:
        query, key, value = (
            self._dense(f"{layer}.attention.self.{part}", x)
            .reshape(*x.shape[:2], self.heads, -1)
            .swapaxes(1, 2)
            for part in ("query", "key", "value")
        )
        scores = query @ key.swapaxes(2, 3) * np.float32(query.shape[-1] ** -0.5)
        shares = np.exp(scores - scores.max(axis=-1, keepdims=True))
        mixed: Tensor = shares / shares.sum(axis=-1, keepdims=True) @ value
        return mixed.swapaxes(1, 2).reshape(x.shape)

    def _dense(self, name: str, x: Tensor) -> Tensor:
        rows = x.reshape(-1, x.shape[-1]) @ self.weights[f"{name}.weight"].T
        rows += self.weights[f"{name}.bias"]
        return rows.reshape(*x.shape[:-1], -1)

    def _normalised(self, name: str, x: Tensor) -> Tensor:
        x = x - x.mean(axis=-1, keepdims=True)
        x /= np.sqrt((x * x).mean(axis=-1, keepdims=True) + np.float32(self.epsilon))
        x *= self.weights[f"{name}.LayerNorm.weight"]
        shifted: Tensor = x + self.weights[f"{name}.LayerNorm.bias"]
        return shifted


def _gelu(x: Tensor) -> Tensor:
    """In Hendrycks and Gimpel's approximation, since NumPy has no error function."""
    gate = np.tanh(x * (np.float32(0.7978846) + np.float32(0.0356774) * x * x))
    found: Tensor = np.multiply(gate + 1, x / 2, out=gate)
    return found

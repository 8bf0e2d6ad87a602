"""The vectors of names. Each is worked out once, and kept in the cache."""

from base64 import b64decode, b64encode
from collections.abc import Sequence

import numpy as np

from sparqlcoref.model.terms import Literal, shown
from sparqlcoref.sources.embeddings.bert import Tensor
from sparqlcoref.sources.embeddings.models import model_named
from sparqlcoref.sources.run import Run

_SCOPE = "embeddings"
_KEPT_SECONDS = 90 * 86_400.0


class Embedder:
    """Vectors are rounded to the half precision in which they are kept, so a second run is the same."""

    def __init__(self, model: str, run: Run) -> None:
        run.progress("Opening the model")
        self._model, self._run = model_named(model), run
        self._known: dict[str, bytes] = {}

    def vectors(self, names: Sequence[str]) -> Tensor:
        """A row for each name. An empty name has zeros."""
        self._recall(sorted(set(names) - self._known.keys()))
        self._encode(sorted(set(names) - self._known.keys()))
        rows = np.frombuffer(b"".join(map(self._known.__getitem__, names)), "<f2")
        is_named = np.array(list(map(bool, names)))[:, None]
        found: Tensor = rows.reshape(len(names), -1).astype(np.float32) * is_named
        return found

    def _recall(self, names: Sequence[str]) -> None:
        if cache := self._run.cache:
            kept = cache.get(_SCOPE, self._model.edition, [*map(Literal, names)], _KEPT_SECONDS)
            self._known |= {
                shown(k): b64decode(shown(rows[0][0] or "")) for k, rows in kept.items()
            }

    def _encode(self, names: Sequence[str]) -> None:
        run, done = self._run, 0
        for vectors in self._model.encode(names):
            run.budget.check_time()
            run.progress("Embedding names", done := done + len(vectors), len(names))
            packed = {name: vector.astype("<f2").tobytes() for name, vector in vectors.items()}
            self._known |= packed
            if run.cache:
                texts = ((Literal(n), Literal(b64encode(v).decode())) for n, v in packed.items())
                run.cache.put(
                    _SCOPE, self._model.edition, {n: [(v,)] for n, v in texts}, _KEPT_SECONDS
                )

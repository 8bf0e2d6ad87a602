"""Documents and dead hosts, kept in the cache for a day."""

import pyoxigraph as ox

from sparqlcoref.model.terms import Literal, shown
from sparqlcoref.sources.dereferencing.document import Document
from sparqlcoref.sources.run import Run

_DAY = 86_400.0
_SYNTAX = ox.RdfFormat.N_QUADS


class Memory:
    def __init__(self, run: Run) -> None:
        self._run = run

    def document(self, url: str) -> Document | None:
        if not (texts := self._recall("document", url)):
            return None
        statements, failure, *moves = texts
        quads = ox.parse(statements, _SYNTAX, lenient=True, rename_blank_nodes=True)
        return Document(list(quads), tuple(moves), failure)

    def keep_document(self, url: str, document: Document) -> None:
        if self._run.cache:
            statements = (ox.serialize(document.quads, format=_SYNTAX) or b"").decode()
            self._keep("document", url, statements, document.failure, *document.moves)

    def death_of(self, origin: str) -> str:
        """How the host failed, if it has."""
        return "".join(self._recall("dead host", origin))

    def keep_dead(self, origin: str, cause: str) -> None:
        if self._run.budget.seconds_left > 0:  # Otherwise the run's budget cut the wait short.
            self._keep("dead host", origin, cause)

    def _recall(self, what: str, url: str) -> list[str]:
        cache = self._run.cache
        found = cache.get(self._scope(url), what, [url], _DAY) if cache else {}
        return [shown(cell or "") for row in found.get(url, ()) for cell in row]

    def _keep(self, what: str, url: str, *texts: str) -> None:
        if cache := self._run.cache:
            cache.put(self._scope(url), what, {url: [tuple(map(Literal, texts))]}, _DAY)

    def _scope(self, url: str) -> str:
        """What came from a private host does not serve a run that may not go there."""
        return "the web, private hosts too" if self._run.http.may_be_private(url) else "the web"

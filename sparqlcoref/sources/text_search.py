"""Finding things by the words of a name: through a Wikibase's API, or else the store's text index."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from sparqlcoref.model.evidence import clip
from sparqlcoref.model.terms import Literal, Term, is_iri, shown
from sparqlcoref.sources.cache import Cells, digest
from sparqlcoref.sources.entity_search import MOST_HITS, EntitySearch
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.sparql import probing
from sparqlcoref.sources.sparql.answers import RefusedError, RejectedError, TransientError
from sparqlcoref.sources.sparql.client import Client

Hits = dict[str, list[str]]
"""For each text, the things that it finds, the best first."""


@dataclass
class Ways:
    """What a run has found out about the ways to search one store."""

    api_works: bool = True
    is_index_probed: bool = False
    index_works: bool | None = None


class TextSearch:
    """A way that is refused is not tried again. A text that no other way then takes is a gap."""

    def __init__(self, client: Client, api: EntitySearch | None, ways: Ways) -> None:
        self._client, self._api, self._ways = client, api, ways

    def works(self) -> bool | None:
        """None if the store would not say."""
        return True if self._api and self._ways.api_works else self._index_works()

    def try_api(self) -> None:
        """Find out whether it works, which a search takes on trust."""
        for failure in self._by_api(["a"], "en")[1]:
            self._client.note(failure)

    def _index_works(self) -> bool | None:
        ways = self._ways
        if not ways.is_index_probed:
            ways.index_works, ways.is_index_probed = probing.text_index_works(self._client), True
        return ways.index_works

    def find(
        self,
        texts: Iterable[str],
        language: str,
        each: int,
        in_class: str,
        described: Callable[[set[str]], Mapping[str, bool]],
    ) -> Hits:
        """The best `each` + 1 hits. A text that could not be searched for is left out.

        `in_class` tests ?s in a query. `described` gives those of the API's hits that the store has, each
        with whether it is in the class.
        """
        texts = {text.replace("\0", " ") for text in texts if any(map(str.isalnum, text))}
        hits, failures = self._by_api(sorted(texts), language)
        if each > MOST_HITS and any(len(some) == MOST_HITS for some in hits.values()):
            self._client.note(f"has a search API that gives only the best {MOST_HITS} matches")
        answered: Hits = {text: [] for text in hits}
        kept = described(found := set().union(*hits.values()))
        if found and not kept:
            self._client.note(
                f"has none of the things that its search API found, such as {min(found)}"
            )
            hits = {}
        hits = {text: [i for i in some if kept.get(i)][: each + 1] for text, some in hits.items()}
        hits = answered | hits | self._by_index(texts - hits.keys(), language, each, in_class)
        for failure in failures:
            (self._client.note if texts <= hits.keys() else self._client.gap)(failure)
        return hits

    def _by_api(self, texts: list[str], language: str) -> tuple[Hits, list[str]]:
        """The hits, and why some texts have none."""
        api, client, failures = self._api, self._client, list[str]()
        if not (api and self._ways.api_works):
            return {}, []
        question = digest("wbsearchentities", api.name, language)
        found = client.recall(question, [Literal(text) for text in texts])

        def ask(key: Term) -> None:
            try:
                rows: list[Cells] = [(iri,) for iri in api.find(shown(key), language)]
            except RejectedError as error:
                failures.append(f"has a search API that refused {clip(shown(key), 40)!r}: {error}")
                return
            found.update(client.keep(question, {key: rows}))

        todo = [Literal(text) for text in texts if Literal(text) not in found]
        api.announce(len(todo))
        try:
            side_by_side(ask, todo[:1])  # Alone, so that a refusal costs one request.
            side_by_side(ask, todo[1:], api.width)
        except RefusedError as error:
            self._ways.api_works = False
            failures.append(f"had to do without its search API, {api.name}: {error}")
        except TransientError as error:
            failures.append(f"had to do without its search API, {api.name}, for a while: {error}")
        hits = {shown(key): [str(iri) for (iri,) in rows] for key, rows in dict(found).items()}
        return hits, failures

    def _by_index(self, texts: Collection[str], language: str, each: int, in_class: str) -> Hits:
        if not (texts and self._index_works()):
            return {}
        query = probing.text_query(self._client, in_class, language)
        try:
            found = self._client.lookup(query, map(Literal, texts), each)
        except RefusedError as error:
            self._ways.index_works = False
            self._client.gap(f"stopped taking text searches, so the run went on without: {error}")
            return {}
        hits = {}
        for key, rows in found.items():
            ranked = sorted((float(shown(rank or "0")), s) for s, rank in rows if s and is_iri(s))
            hits[shown(key)] = list(dict.fromkeys(iri for _, iri in ranked))
        return hits

"""What dereferencing one URL gave, and which of its IRIs stands for the one that was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import pyoxigraph as ox

from sparqlcoref.model.prefixes import expand, iris
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.model.vocabulary import TYPE

_TOPIC = expand("foaf:primaryTopic")
_PAGES = iris("foaf:Document schema:WebPage sdo:WebPage schema:WebSite sdo:WebSite")


@dataclass(frozen=True)
class Document:
    """`moves` are the URLs to which it has moved for good. `failure` says why it has no statements."""

    quads: Sequence[ox.Quad] = ()
    moves: tuple[str, ...] = ()
    failure: str = ""

    @property
    def is_gone(self) -> bool:
        return self.failure in ("HTTP 404", "HTTP 410")

    def has_new_subject(self, url: str) -> bool:
        """Whether anything that was at `url` may now go by another IRI."""
        moved = {_spelling(document_url(move)) for move in self.moves} - {_spelling(url)}
        return any(_spelling(document_url(subject)) in moved for subject in self._subjects())

    def successor_of(self, iri: str) -> str | None:
        """The IRI that a permanent redirect led to, if the document describes that and not `iri`."""
        subjects = self._subjects() if self.moves else set()
        if iri in subjects:
            return None
        things = sorted(filter(is_valid_iri, subjects - self._pages()))
        fragment = iri.removeprefix(document_url(iri))
        for move in reversed(self.moves):
            wanted = move if "#" in move else move + fragment
            if spelt := [thing for thing in things if _spelling(thing) == _spelling(wanted)]:
                return wanted if wanted in spelt else spelt[0]
        return None

    def respelled(self, iri: str) -> Sequence[ox.Quad]:
        """GeoNames answers an http IRI with statements about the https one; others percent-encode."""
        if not is_valid_iri(iri) or iri in self._subjects():
            return self.quads
        try:
            node, wanted = ox.NamedNode(iri), _spelling(iri)
        except ValueError:
            return self.quads

        def respell(term: Any) -> Any:
            is_it = isinstance(term, ox.NamedNode) and _spelling(term.value) == wanted
            return node if is_it else term

        return [ox.Quad(respell(q.subject), q.predicate, respell(q.object)) for q in self.quads]

    def _subjects(self) -> set[str]:
        return {q.subject.value for q in self.quads if isinstance(q.subject, ox.NamedNode)}

    def _pages(self) -> set[str]:
        return {
            getattr(quad.subject, "value", "")
            for quad in self.quads
            if quad.predicate.value == _TOPIC
            or (quad.predicate.value == TYPE and getattr(quad.object, "value", "") in _PAGES)
        }


def document_url(iri: str) -> str:
    return iri.partition("#")[0]


def _spelling(iri: str) -> str:
    return unquote(iri.partition("://")[2])

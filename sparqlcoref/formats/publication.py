"""What is said about a link set: its IRI, its creator and its licence."""

import re
from pathlib import PurePath
from typing import NamedTuple
from uuid import NAMESPACE_URL, uuid5

from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.results import Result
from sparqlcoref.model.terms import dataset_of
from sparqlcoref.model.upkeep import History, Publication
from sparqlcoref.model.vocabulary import SAME_AS

_SPDX_NAME = re.compile(r"[A-Za-z0-9][\w.+-]*")


class Terms(NamedTuple):
    """How to write a result. Every string but `creator` is an IRI, or empty."""

    predicate: str = SAME_AS
    iri: str = ""
    creator: str = ""
    creator_iri: str = ""
    license: str = ""
    graph: str = ""
    rejections: bool = False
    unlinked: bool = False
    """Whether the sources without a link are listed too."""

    def iri_of(self, result: Result) -> str:
        return self.iri or link_set_id(result)


def terms_of(
    predicate: str, publication: Publication | None, earlier: History | None = None
) -> Terms:
    """A creator, a licence or a graph that is left out is that of the `earlier` runs."""
    given, earlier = publication or Publication(), earlier or History()
    creator, licence = (
        (given.creator or earlier.creator).strip(),
        (given.license or earlier.license).strip(),
    )
    is_iri = creator.startswith(("http://", "https://", "mailto:", "urn:"))
    if _SPDX_NAME.fullmatch(licence):
        licence = f"https://spdx.org/licenses/{licence}"
    elif licence and ":" not in licence:
        raise UsageError(
            f"The licence {licence!r} is neither an IRI nor an SPDX name such as CC-BY-4.0."
        )
    iri, creator_iri, licence, graph = (
        parse_iri(typed) if typed else ""
        for typed in (given.iri, creator * is_iri, licence, given.graph or earlier.graph)
    )
    return Terms(
        parse_iri(predicate),
        iri,
        creator * (not is_iri),
        creator_iri,
        licence,
        graph,
        given.rejections,
    )


def link_set_id(result: Result) -> str:
    """An IRI that depends on what was linked to what, and so stays while the links change.

    Its last part tells apart the sets between two data sets, by their graphs and classes.
    """
    if result.link_set:
        return result.link_set
    return (
        family_of(result) + result.coverage.scope if result.coverage.scope else shared_iri(result)
    )


def family_of(result: Result) -> str:
    """What the IRIs of all the sets between these two data sets start with."""
    return shared_iri(result).rpartition("-")[0] + "-"


def shared_iri(result: Result) -> str:
    """The one IRI that earlier releases gave to all those sets."""
    places = [name if "://" in name else PurePath(name).name for name in result.endpoints]
    starts = sorted({link.source for link in result.links})
    if result.learnt:  # Many people have a towns.csv, but their rows' IRIs differ.
        sources = starts or [row.iri for row in result.rows]
        starts = [result.learnt.source_class, *sorted(set(map(dataset_of, sources)))[:1]]
    return uuid5(NAMESPACE_URL, repr((result.job.replace("audit", "link"), places, starts))).urn

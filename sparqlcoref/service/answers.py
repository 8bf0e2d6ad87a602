"""What the service sends, in the shapes that the API gives them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from html import escape
from typing import Any

from sparqlcoref.jobs.browsing import Card
from sparqlcoref.jobs.link.added import Column, plain
from sparqlcoref.jobs.reconcile import Candidate
from sparqlcoref.model.evidence import printable
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import XSD, Literal, Term, escape_iri
from sparqlcoref.model.version import __version__

Json = dict[str, Any]

_IRIS = "http://www.ietf.org/rfc/rfc3987"
# OpenRefine sends up to a tenth of its rows at once, and gives up after 60 s. On a public store, a name
# may cost a request of its own.
_BATCH_SIZE = 10
_INTEGERS = range(-(2**31), 2**31)  # OpenRefine reads an int as 32 bits.
_NO_TAGS = str.maketrans("<>", "‹›")
_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>{name}</title>
<style>body {{ font: 13px/1.4 sans-serif; margin: 6px }} p {{ margin: 0 }} small {{ color: #555 }}</style>
<p><b>{name}</b> <small>{iri}</small></p><p>{description}</p><p><small>{classes}</small></p></html>
"""


def manifest(name: str, url: str, classes: Iterable[Card]) -> Json:
    def route(path: str) -> Json:
        return {"service_url": url, "service_path": path}

    return {
        "versions": ["0.2"],
        "name": f"{name} (sparqlcoref)",
        "serviceVersion": __version__,
        "identifierSpace": _IRIS,
        "schemaSpace": _IRIS,
        "batchSize": _BATCH_SIZE,
        "defaultTypes": list(map(term, classes)),
        "view": {"url": f"{url}/view?id={{{{id}}}}"},
        "preview": {"url": f"{url}/preview?id={{{{id}}}}", "width": 400, "height": 110},
        "suggest": {kind: route(f"/suggest/{kind}") for kind in ("entity", "type", "property")},
        "extend": {"propose_properties": route("/properties"), "property_settings": []},
    }


def _entity(card: Card) -> Json:
    return {"id": escape_iri(card.iri), "name": card.name}


def term(card: Card) -> Json:
    """A class or a property. OpenRefine puts its name into a page as HTML, so it gets no tags."""
    return {"id": escape_iri(card.iri), "name": card.name.translate(_NO_TAGS)}


def suggestion(card: Card) -> Json:
    notable = list(map(term, card.classes))
    return _entity(card) | {"description": card.description, "notable": notable}


def suggested_term(card: Card) -> Json:
    return term(card) | {"description": escape_iri(card.description)}


def candidate(found: Candidate) -> Json:
    """The score is the confidence in per cent."""
    card, link = found
    weights = {e.right_property or e.kind.value: e.weight for e in reversed(link.evidence)}
    return _entity(card) | {
        "score": round(100 * link.confidence, 2),
        "match": link.status is Status.ACCEPTED,
        "type": list(map(term, card.classes)),
        "description": " — ".join(filter(None, (card.description, link.reason))),
        "features": [{"id": name, "value": weight} for name, weight in sorted(weights.items())],
    }


def extension(
    ids: Mapping[str, str], properties: Mapping[str, str], columns: Sequence[Column]
) -> Json:
    """Entities and properties go by the ids that the client used."""
    titles = {column.property: column.title.translate(_NO_TAGS) for column in columns}
    cells = {
        (iri, column.property): [_cell(value, column.labels) for value in terms]
        for column in columns
        for iri, terms in column.terms.items()
    }
    return {
        "meta": [{"id": id_, "name": titles[iri]} for id_, iri in properties.items()],
        "rows": {
            id_: {pid: cells.get((iri, predicate), []) for pid, predicate in properties.items()}
            for id_, iri in ids.items()
        },
    }


def _cell(stated: Term, labels: Mapping[str, str]) -> Json:
    if isinstance(stated, str):
        return {"id": escape_iri(stated), "name": labels.get(stated, stated)}
    if stated.datatype == XSD + "boolean" and stated.value in ("true", "false"):
        return {"bool": stated.value == "true"}
    if moment := _moment(stated):
        return {"date": moment}
    value = plain(stated)
    if isinstance(value, int) and value not in _INTEGERS:
        value = float(value)  # It is exact, since `plain` leaves a number of 16 digits as text.
    return {type(value).__name__: value}


def _moment(stated: Literal) -> str:
    """A day or a time, in UTC. A year or a month is none, since OpenRefine would invent the rest."""
    if stated.datatype not in (XSD + "date", XSD + "dateTime"):
        return ""
    try:
        # The zone of a day is dropped, or it could become the day before.
        moment = datetime.fromisoformat(
            stated.value[: 10 if stated.datatype == XSD + "date" else None]
        )
        moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except (ValueError, OverflowError):
        return ""
    return moment.isoformat().replace("+00:00", "Z")


def preview(card: Card) -> str:
    classes = ", ".join(cls.name for cls in card.classes)
    texts = {
        "iri": card.iri,
        "name": card.name,
        "description": card.description,
        "classes": classes,
    }
    return _PAGE.format(**{key: escape(printable(text)) for key, text in texts.items()})

"""A result as one self-contained HTML page, in which a person can judge its rows."""

import json
from base64 import b64encode
from dataclasses import asdict, astuple, fields
from hashlib import sha256
from operator import attrgetter
from pathlib import Path
from string import Template

from sparqlcoref.deciding.questions import most_instructive
from sparqlcoref.formats.publication import Terms
from sparqlcoref.formats.records import (
    DECISIONS_FORMAT,
    VERSION,
    decision_record,
    fingerprints,
    with_rows,
)
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Link, Result
from sparqlcoref.model.version import __version__

_AS_ROW = attrgetter(*(field.name for field in fields(Evidence)))
_ASSETS = Path(__file__).with_name("report_assets")
_SCRIPTS = ("pictures.js", "rows.js", "decisions.js", "cards.js", "review.js")


def to_html(result: Result, terms: Terms) -> str:
    """The data travels as JSON and enters the page as text nodes only, never as markup."""
    data = _data(result) | {"link_set": terms.iri_of(result)}
    # The browser keeps unsaved work under this name, which no report of other pairs has.
    pairs = [(link.source, link.target) for link in result.links]
    lasting = pairs, data["decided"], data["withdrawn"], data["fingerprints"], len(result.unlinked)
    data["name"] = sha256(json.dumps(lasting).encode()).hexdigest()[:24]
    page, style, *scripts = (
        (_ASSETS / name).read_text(encoding="utf-8")
        for name in ("page.html", "style.css", *_SCRIPTS)
    )
    script = "\n".join(scripts)
    return Template(page).substitute(
        style=style,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, default=asdict, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _data(result: Result) -> dict[str, object]:
    table: dict[Evidence, int] = {}  # Chains share most of their steps.
    others = {(one.source, one.target): one for one in result.candidates}

    def about(link: Link) -> str:
        same = others.pop((link.source, link.target), None)
        said = same.description if same else link.target_description
        return " · ".join(filter(None, [", ".join(link.target_classes), said]))

    links = [
        {
            "source": link.source,
            "target": link.target,
            "labels": [link.source_label, link.target_label],
            "about": about(link),
            "status": link.status,
            "confidence": link.confidence,
            "log_odds": link.log_odds,
            "evidence": [table.setdefault(evidence, len(table)) for evidence in link.evidence],
        }
        for link in result.links
    ]
    titles: dict[tuple[str, ...], int] = {}
    rows = {
        row.iri: [titles.setdefault(row.titles, len(titles)), *row.cells]
        for row in (*result.target_rows, *result.rows)
        if row.cells
    }
    return {
        "tool": f"sparqlcoref {__version__}",
        "decisions": {"format": DECISIONS_FORMAT, "version": VERSION},
        **{name: getattr(result, name) for name in ("job", "method", "endpoints", "gaps", "notes")},
        **{
            name: getattr(result, name)
            for name in (
                "cost",
                "learnt",
                "distrusted",
                "expected_wrong",
                "expected_missed",
                "changes",
            )
        },
        "links": links,
        "unlinked": [[one.source, one.source_label, one.reason] for one in result.unlinked],
        "candidates": list(map(astuple, others.values())),
        "evidence": list(map(_AS_ROW, table)),
        "decided": list(map(decision_record, with_rows(result.decisions, result))),
        "unapplied": [decision_record(one) for one in result.unapplied if not one.made_for],
        "withdrawn": [one.id for one in result.history.withdrawn],
        "questions": most_instructive(result) if result.learnt else [],
        "titles": list(titles),
        "rows": rows,
        "fingerprints": fingerprints(result),
    }

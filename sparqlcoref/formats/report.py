"""A result as one self-contained HTML page, in which a person can judge the pairs."""

import json
from base64 import b64encode
from dataclasses import asdict, fields
from hashlib import sha256
from operator import attrgetter
from pathlib import Path
from string import Template

from sparqlcoref.formats.records import DECISIONS_FORMAT, VERSION, decision_on
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.results import Result
from sparqlcoref.model.version import __version__

_AS_ROW = attrgetter(*(field.name for field in fields(Evidence)))
_ASSETS = Path(__file__).with_name("report_assets")


def to_html(result: Result, predicate: str) -> str:
    """The data travels as JSON and enters the page as text nodes only, never as markup."""
    table: dict[Evidence, int] = {}  # Chains share most of their steps.
    links = [
        {
            "source": link.source,
            "target": link.target,
            "labels": [link.source_label, link.target_label],
            "about": " · ".join(
                filter(None, [", ".join(link.target_classes), link.target_description])
            ),
            "status": link.status,
            "confidence": link.confidence,
            "same": decision_on(link),
            "evidence": [table.setdefault(evidence, len(table)) for evidence in link.evidence],
        }
        for link in result.links
    ]
    data = {
        "tool": f"sparqlcoref {__version__}",
        "decisions": {"format": DECISIONS_FORMAT, "version": VERSION},
        **{name: getattr(result, name) for name in ("job", "method", "endpoints", "gaps", "notes")},
        **{
            name: getattr(result, name)
            for name in ("cost", "learnt", "distrusted", "expected_wrong", "expected_missed")
        },
        "links": links,
        "unlinked": [[one.source, one.source_label, one.reason] for one in result.unlinked],
        "evidence": list(map(_AS_ROW, table)),
    }
    page, style, *scripts = (
        (_ASSETS / name).read_text(encoding="utf-8")
        for name in ("page.html", "style.css", "pictures.js", "review.js")
    )
    script = "\n".join(scripts)
    return Template(page).substitute(
        style=style,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, default=asdict, separators=(",", ":")).replace("<", "\\u003c"),
    )

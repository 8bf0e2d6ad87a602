"""Why two IRIs are held to be the same, or held apart."""

import re
from dataclasses import dataclass
from enum import StrEnum

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Kind(StrEnum):
    """The kinds of evidence."""

    SAME_AS = "same-as"
    EXACT_MATCH = "exact-match"
    SCHEMA_SAME_AS = "schema-same-as"
    WIKIDATA_EXACT_MATCH = "wikidata-exact-match"
    EXTERNAL_ID = "external-id"
    DBPEDIA_REDIRECT = "dbpedia-redirect"
    WIKIDATA_REDIRECT = "wikidata-redirect"
    MOVED = "moved"
    INVERSE_FUNCTIONAL = "inverse-functional"
    FUNCTIONAL = "functional"
    CARDINALITY = "cardinality"
    DISCRIMINATIVE = "discriminative-pair"
    DESCRIPTION = "description"
    AGREEMENT = "agreement"
    CLASH = "clash"
    PROMINENCE = "prominence"
    DIFFERENT_FROM = "different-from"
    DISJOINT_TYPES = "disjoint-types"
    KNOWS = "knows"
    NOT_AN_ENTITY = "not-an-entity"
    GONE = "gone"
    SUBTOPIC = "subtopic"
    THIN_BRIDGE = "thin-bridge"
    RIVAL = "rival"
    BETTER = "better-target"
    AUDITED = "audited"
    DECISION = "decision"
    UNPLACED = "unplaced-refusal"


@dataclass(frozen=True, slots=True)
class Evidence:
    """One reason about the IRIs `left` and `right`.

    `weight` is positive for identity and negative against it. For a stated or inferred link it is
    that link's confidence; for a comparison of values, its share of the score. `endpoint` is the
    endpoint or document behind the step.
    """

    kind: Kind
    left: str
    right: str
    reason: str
    weight: float
    left_property: str = ""
    right_property: str = ""
    left_value: str = ""
    right_value: str = ""
    endpoint: str = ""


def clip(text: str, length: int = 200) -> str:
    """A value on one line, short enough to quote."""
    line = " ".join(text.split())
    return line if len(line) <= length else line[: length - 1] + "…"


def printable(text: str) -> str:
    """The text without what could drive a terminal or reorder a line."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\n\r" else "\ufffd", text)

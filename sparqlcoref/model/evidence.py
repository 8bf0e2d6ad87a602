"""Why two IRIs are held to be the same, or held apart."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """The kinds of evidence."""

    SAME_AS = "same-as"
    EXACT_MATCH = "exact-match"
    SCHEMA_SAME_AS = "schema-same-as"
    WIKIDATA_EXACT_MATCH = "wikidata-exact-match"
    EXTERNAL_ID = "external-id"
    DBPEDIA_REDIRECT = "dbpedia-redirect"
    WIKIDATA_REDIRECT = "wikidata-redirect"
    INVERSE_FUNCTIONAL = "inverse-functional"
    FUNCTIONAL = "functional"
    CARDINALITY = "cardinality"
    DISCRIMINATIVE = "discriminative-pair"
    DESCRIPTION = "description"
    AGREEMENT = "agreement"
    CLASH = "clash"
    DIFFERENT_FROM = "different-from"
    DISJOINT_TYPES = "disjoint-types"
    KNOWS = "knows"
    NOT_AN_ENTITY = "not-an-entity"
    THIN_BRIDGE = "thin-bridge"
    RIVAL = "rival"
    DECISION = "decision"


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

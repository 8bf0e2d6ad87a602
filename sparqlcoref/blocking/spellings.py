"""The terms by which to ask a store for a value, since stores index exact terms only."""

from collections.abc import Collection, Container, Iterator, Sequence
from typing import NamedTuple

from sparqlcoref.model.terms import XSD, Literal, Term, is_valid_iri
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.text import LONGEST_KEY, is_placeholder, readable_name

AS_WRITTEN = "as written"
USUAL_LANGUAGES = ("", "en", "mul")
USUAL_DATATYPES = (XSD + "date", XSD + "dateTime")


class Probe(NamedTuple):
    """`form` is `@language`, a datatype, or empty."""

    spelling: str
    form: str
    term: Term


def probes(
    term: Term,
    kind: ValueKind = ValueKind.NAME,
    *,
    languages: Sequence[str] | None = None,
    datatypes: Collection[str] = USUAL_DATATYPES,
    respell: bool = True,
    idle: Container[str] = (),
) -> Iterator[Probe]:
    """The value in its likely spellings, tags and datatypes. By default, in the commonest ones.

    The spellings named in `idle` are left out.

    >>> [probe.term.value for probe in probes(Literal("0306406152"), ValueKind.CODE, languages=[""])]
    ['0306406152', '9780306406157', '306406152']
    """
    if is_placeholder(term):
        return
    if isinstance(term, str):
        if is_valid_iri(term):
            yield Probe("as an IRI", "", term)
        texts = [term, term.rpartition(":")[2]] if kind is ValueKind.CODE else [readable_name(term)]
        texts = [text for text in texts if not text.startswith("//")]
    else:
        texts = list(dict.fromkeys([term.value, *kinds.texts_of(term, kind)]))
    if languages is None:
        own = term.language if isinstance(term, Literal) else ""
        languages = list(dict.fromkeys([*USUAL_LANGUAGES[: 2 + kind.is_verbal], own]))
    for text in (text for text in texts if len(text) <= LONGEST_KEY):
        may_vary = respell or not kind.is_verbal or ":" in text  # A URL may be asked as an IRI.
        spellings = kinds.spellings(text, kind) if may_vary else [(AS_WRITTEN, text)] * bool(text)
        for name, spelt in (one for one in spellings if one[0] not in idle):
            if spelt.startswith(("http://", "https://", "mailto:")) and is_valid_iri(spelt):
                yield Probe(name, "<>", spelt)
            if respell or name == AS_WRITTEN:
                yield from (Probe(name, t and f"@{t}", Literal(spelt, "", t)) for t in languages)
        for datatype, lexical in sorted(kinds.typed(text, kind).items()):
            if datatype in datatypes:
                yield Probe(AS_WRITTEN, datatype, Literal(lexical, datatype))

"""What kind of value a property holds, by some of its values and the concepts in its name."""

from collections import Counter
from collections.abc import Iterable, Sequence

from sparqlcoref.describing.vocabulary import Vocabulary, unit_named
from sparqlcoref.model.terms import DATE_TYPES, Literal, Path, Term, is_iri, local_name, shown
from sparqlcoref.model.vocabulary import SUMMARIES
from sparqlcoref.values import angles, codes, dates, numbers, positions
from sparqlcoref.values.kinds import ValueKind, kind_by_shape, texts_of
from sparqlcoref.values.text import LONGEST_KEY
from sparqlcoref.values.units import Unit, unit_of

MOSTLY = 0.8  # The share of values that must bear out a statement about their property.
LEAST_DISTINCT = 0.2  # Distinct values over all values. Below this, a value names a category.
NAMING = frozenset({"name", "title", "alias"})
DATE_ROLES = frozenset({"birth", "death", "start", "end", "release"})
NAME_PARTS = ("given", "middle", "family", "suffix")


def scheme_among(examples: Sequence[Term]) -> str:
    """One ten-digit number in eleven passes as an ISBN, so a lone one must be written as such."""
    texts = [text for term in examples for text in texts_of(term, ValueKind.CODE)]
    scheme = codes.scheme_of(texts[0]) if texts else ""
    is_telling = len(texts) > 1 or scheme != "isbn" or len(texts[0]) > len("0306406152")
    return (
        scheme
        if scheme and is_telling and mostly(codes.scheme_of(t) == scheme for t in texts)
        else ""
    )


def unit_among(path: Path, vocabulary: Vocabulary, examples: Sequence[Term]) -> Unit | None:
    """A number that is written with its unit is read in the base unit."""
    bases = Counter(n.unit for term in examples if (n := numbers.parse(shown(term).strip())))
    if (base := max(bases, key=bases.__getitem__, default="")) and bases[base] > len(examples) / 2:
        return unit_named(path[-1], vocabulary.get(path[-1])) or Unit(base, base, 1)
    datatype = examples[0].datatype if isinstance(examples[0], Literal) else ""
    return unit_of(local_name(datatype)) or unit_named(path[-1], vocabulary.get(path[-1]))


def axis_among(concepts: frozenset[str], examples: Sequence[Term]) -> str:
    if concepts in ({angles.LATITUDE}, {angles.LONGITUDE}):
        return min(concepts)
    named = [angle.axis if (angle := angles.parse(shown(t).strip())) else "" for t in examples]
    return (
        named[0] if mostly(axis == named[0] for axis in named) and "°" in shown(examples[0]) else ""
    )


def kind_among(
    path: Path, concepts: frozenset[str], declared: str, examples: Sequence[Term], distinct: float
) -> ValueKind:
    texts = [shown(term).strip() for term in examples]
    is_repetitive = distinct < LEAST_DISTINCT
    if len(path) <= 1 and not any(isinstance(term, str) for term in examples):
        if concepts == {"name"} or (concepts <= NAMING and not is_repetitive):
            return ValueKind.NAME
        if len(concepts) == 1 and concepts <= set(NAME_PARTS):
            return ValueKind.NAME_PART
    if "point" in concepts and mostly(map(positions.parse, texts)):
        return ValueKind.POSITION
    is_dated = declared in DATE_TYPES or bool(concepts & {*DATE_ROLES, "date"})
    if is_dated and mostly(map(dates.readings, texts)):
        return ValueKind.DATE
    shapes = Counter(map(kind_by_shape, examples))
    kind = max(shapes, key=shapes.__getitem__)
    if kind in (ValueKind.DATE, ValueKind.NUMBER) and not (
        kind is ValueKind.DATE and len(shapes) == 1
    ):
        kind = _kind_of_figures(texts, concepts, shapes)
    if kind is ValueKind.TEXT:
        is_long = sum(map(len, texts)) > len(texts) * LONGEST_KEY / 2
        if is_long or not SUMMARIES.isdisjoint(path) or concepts == {"description"}:
            return ValueKind.PROSE
    # An IRI that several entities point at is a thing of its own, such as a genre, and not their id.
    is_repetitive |= kind is ValueKind.CODE and distinct < MOSTLY and all(map(is_iri, examples))
    return (
        ValueKind.CATEGORY if is_repetitive and kind in (ValueKind.TEXT, ValueKind.CODE) else kind
    )


def _kind_of_figures(
    texts: list[str], concepts: frozenset[str], shapes: Counter[ValueKind]
) -> ValueKind:
    """Quantities vary in length and are often round. Codes are of one length, or are called so."""
    if shapes[ValueKind.DATE] >= MOSTLY * len(texts):
        return ValueKind.DATE
    if not mostly(text.isdigit() for text in texts):
        return (
            ValueKind.CODE
            if shapes[ValueKind.CODE] > (1 - MOSTLY) * len(texts)
            else ValueKind.NUMBER
        )
    length, alike = Counter(map(len, texts)).most_common(1)[0]
    # One figure shows no pattern, so it must be longer than a population to pass as a code.
    shortest = codes.SHORTEST * (1 if len(texts) > 2 else 2)
    is_regular = alike >= MOSTLY * len(texts) and length >= shortest
    is_round = mostly(text.endswith("00") for text in texts)
    is_code = concepts & {"code", "phone", "postcode"} or (is_regular and not is_round)
    return ValueKind.CODE if is_code else ValueKind.NUMBER


def mostly(facts: Iterable[object]) -> bool:
    found = list(map(bool, facts))
    return sum(found) >= MOSTLY * len(found)

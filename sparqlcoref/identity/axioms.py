"""Which properties imply identity, and whose declaration of that is believed (ObjectCoref §3).

An axiom counts in full when the user, the table of well-known vocabularies or the term's own
dereferenced vocabulary states it. Anyone else's claim about a vocabulary that we know or can read
is ontology hijacking, and is ignored. Where the vocabulary is out of reach, a store's declaration
counts at lower confidence.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from hashlib import sha1
from typing import TypeVar

from sparqlcoref.model.evidence import Kind
from sparqlcoref.model.options import KernelOptions
from sparqlcoref.model.prefixes import PREFIXES, iris, shorten
from sparqlcoref.model.terms import Literal, Term, canonical, is_iri, namespace
from sparqlcoref.model.vocabulary import IDENTITY_PROPERTIES, MBOX, MBOX_SHA1, SAME_AS
from sparqlcoref.sources.declarations import Declarations
from sparqlcoref.sources.web import Web

T = TypeVar("T")

# The confidences are judgements, not measurements. They order the kinds by how much they promise.
CONFIDENCE = {
    Kind.SAME_AS: 0.99,
    Kind.WIKIDATA_REDIRECT: 0.99,
    Kind.INVERSE_FUNCTIONAL: 0.97,
    Kind.EXTERNAL_ID: 0.97,
    Kind.MOVED: 0.97,
    Kind.FUNCTIONAL: 0.95,
    Kind.CARDINALITY: 0.95,
    Kind.EXACT_MATCH: 0.95,
    Kind.WIKIDATA_EXACT_MATCH: 0.95,
    Kind.SCHEMA_SAME_AS: 0.9,  # It often names a web page about the thing.
    Kind.DBPEDIA_REDIRECT: 0.85,  # Wikipedia also redirects subtopics.
}
UNVOUCHED = 0.85  # The factor for an axiom that only a store declares.

_WELL_KNOWN = Declarations(
    inverse_functional=set(
        iris(
            "foaf:mbox foaf:homepage foaf:weblog foaf:openid foaf:logo foaf:isPrimaryTopicOf "
            "foaf:mbox_sha1sum foaf:jabberID foaf:aimChatID foaf:icqChatID foaf:yahooChatID "
            "foaf:msnChatID"
        )
    ),
    functional=set(iris("foaf:primaryTopic foaf:gender foaf:birthday foaf:age")),
)
_KNOWN_VOCABULARIES = tuple(
    PREFIXES[prefix]
    for prefix in ("rdf", "rdfs", "owl", "foaf", "skos", "dc", "dcterms", "schema", "sdo", "geo")
)
# These have a document for each of thousands of terms, so only what a store declares is checked.
_VAST_VOCABULARIES = (PREFIXES["dbo"], PREFIXES["dbp"], "http://www.wikidata.org/")
_BROADER = iris("rdfs:subClassOf owl:equivalentClass wdt:P279")
_MOST_DOCUMENTS = 30  # Of one vocabulary.


class Axioms:
    """Each question returns the factor on a link's confidence, which is 0 where no axiom holds."""

    def __init__(self, web: Web, options: KernelOptions) -> None:
        self._web = web
        parse = web.run.iri
        self._banned = set(map(parse, options.banned))
        self._identity = IDENTITY_PROPERTIES | dict.fromkeys(
            map(parse, options.same_as), Kind.SAME_AS
        )
        self._users = Declarations(
            set(map(parse, options.inverse_functional)), set(map(parse, options.functional))
        )
        self._declared = [found for _, found in web.ask(lambda store: store.declarations)]
        self._to_read: set[str] = set()
        self._superclasses: dict[str, set[str]] = {}

    @property
    def known_properties(self) -> set[str]:
        """Those that state identity or have one value, as far as the user and the stores say."""
        return set(self._identity).union(
            *(
                declared.functional | {predicate for _, predicate in declared.single_valued}
                for declared in (self._users, _WELL_KNOWN, *self._declared)
            )
        )

    def kind_of(self, subject: str, predicate: str, target: str) -> Kind | None:
        """The kind of link that the triple states, if it states one."""
        if predicate in self._banned:
            return None
        if predicate.startswith(PREFIXES["wdtn"]):
            return Kind.EXTERNAL_ID
        if predicate == SAME_AS and namespace(subject) == namespace(target) == PREFIXES["wd"]:
            return Kind.WIKIDATA_REDIRECT
        return self._identity.get(predicate)

    def meet(self, terms: Iterable[str]) -> None:
        """Read the vocabularies of properties and classes that have turned up in the data."""
        if self._web.dereferences:
            read = Counter(map(namespace, self._to_read))
            for term in sorted(set(terms) - self._to_read):
                if term.startswith(_KNOWN_VOCABULARIES + _VAST_VOCABULARIES):
                    continue
                read[namespace(term)] += 1
                if "#" in term or read[namespace(term)] <= _MOST_DOCUMENTS:
                    self._to_read.add(term)
                else:
                    self._web.run.note(
                        f"Only {_MOST_DOCUMENTS} terms of {namespace(term)} were dereferenced."
                    )
            self._web.prefetch(self._to_read)

    def inverse_functional(self, predicate: str) -> float:
        return self._factor(predicate, [predicate], lambda d: d.inverse_functional, predicate)

    def functional(self, predicate: str) -> float:
        return self._factor(predicate, [predicate], lambda d: d.functional, predicate)

    def is_restricted(self, predicate: str) -> bool:
        """Whether anyone says that some class has at most one value of the property."""
        known = [*self._declared, *filter(None, map(self._vocabulary, sorted(self._to_read)))]
        return any(p == predicate for declared in known for _, p in declared.single_valued)

    def single_valued(self, classes: Collection[str], predicate: str) -> tuple[float, str]:
        """The factor, and the class that has at most one value of the property."""
        factors = [
            (
                self._factor(
                    predicate, [cls, predicate], lambda d: d.single_valued, (cls, predicate)
                ),
                cls,
            )
            for cls in self.with_superclasses(classes)
        ]
        return max(factors, default=(0.0, ""))

    def disjoint(self, first: Collection[str], second: Collection[str]) -> tuple[str, str] | None:
        """Two classes, one above each collection, that a store declares disjoint."""
        pairs = {pair for declared in self._declared for pair in declared.disjoint}
        if not (pairs and first and second):
            return None
        self.with_superclasses([*first, *second])
        left, right = self.with_superclasses(first), self.with_superclasses(second)
        both_ways = sorted(pairs | {(b, a) for a, b in pairs})
        return next(((a, b) for a, b in both_ways if a in left - right and b in right - left), None)

    def expect(self, classes: Collection[str]) -> None:
        """Fetch at once the superclasses that `disjoint` would otherwise ask for pair by pair."""
        if any(declared.disjoint for declared in self._declared):
            self.with_superclasses(classes)

    def with_superclasses(self, classes: Collection[str]) -> set[str]:
        found, frontier = set(classes), set(classes)
        while frontier:
            if new := sorted(frontier - self._superclasses.keys()):
                self._superclasses |= {cls: set() for cls in new}
                for statement in self._web.outgoing(new, _BROADER):
                    if is_iri(statement.object):
                        self._superclasses[statement.subject].add(statement.object)
            frontier = {parent for cls in frontier for parent in self._superclasses[cls]} - found
            found |= frontier
        return found

    def _factor(
        self,
        predicate: str,
        owners: list[str],
        among: Callable[[Declarations], Collection[T]],
        axiom: T,
    ) -> float:
        """`owners` are the terms whose vocabularies may state the axiom. Only the first can refute it."""
        if predicate in self._banned:
            return 0.0
        if axiom in among(self._users) or axiom in among(_WELL_KNOWN):
            return 1.0
        declared = any(axiom in among(found) for found in self._declared)
        vocabularies = [
            self._vocabulary(term) if declared or term in self._to_read else None for term in owners
        ]
        if any(found and axiom in among(found) for found in vocabularies):
            return 1.0
        if declared and vocabularies[0] is not None:
            self._web.run.note(
                f"The data claims that {shorten(predicate)} identifies things. That is ignored, "
                f"because the vocabulary of {shorten(owners[0])} does not say so."
            )
            return 0.0
        return UNVOUCHED if declared else 0.0

    def _vocabulary(self, term: str) -> Declarations | None:
        if term.startswith(_KNOWN_VOCABULARIES):
            return _WELL_KNOWN
        return self._web.vocabulary(term)


def identifying_value(predicate: str, value: Term) -> tuple[str, Term]:
    """What two holders must share. A mailbox counts as its hash, which bridges the two in FOAF."""
    if predicate == MBOX:
        address = (value if isinstance(value, str) else value.value).strip()
        address = address if address.startswith("mailto:") else f"mailto:{address}"
        return MBOX_SHA1, Literal(sha1(address.encode(), usedforsecurity=False).hexdigest())
    if predicate == MBOX_SHA1 and isinstance(value, Literal):
        return predicate, Literal(value.value.strip().lower())
    return predicate, canonical(value)

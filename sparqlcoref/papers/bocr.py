"""BOCr (JCST 2011): a kernel, extended once by normalised descriptions, and ranked.

The ranking is ours, made from the three things that the paper's overview says it rests on: the
kind of relation, kernel before extension, and whether an IRI can be dereferenced.
"""

from collections import Counter

from sparqlcoref.blocking.spellings import probes
from sparqlcoref.identity.kernel import Kernel
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.results import Status
from sparqlcoref.model.terms import Literal, dataset_of, is_iri
from sparqlcoref.model.vocabulary import is_name
from sparqlcoref.sources.web import Web
from sparqlcoref.values.text import is_placeholder, normalise, readable_name

_MOST_POSTINGS = 150  # A more frequent value is too common to yield candidates.
SOLE_BEARER = 0.6  # Below the weakest kernel link, even one that cannot be dereferenced.
_UNREACHABLE = 0.9  # The factor for an IRI that was dereferenced in vain.
_ACCEPT = 0.55
_DESCRIPTIONS = 20


def descriptions(entity: Entity) -> dict[str, Literal]:
    """Desc(v): the names of an IRI, and its local name, by their normal form."""
    names = [t for path, t in entity.facts() if is_name(path) and isinstance(t, Literal)]
    names.append(Literal(readable_name(entity.iri)))
    return {normalise(name.value): name for name in reversed(names) if not is_placeholder(name)}


def extend_by_description(kernel: Kernel, web: Web) -> None:
    """Lines 20 to 24 of Figure 2. Namesakes within one data set share their confidence."""
    graph = kernel.graph
    owners: dict[str, tuple[str, Literal]] = {}
    bearers: Counter[str] = Counter()
    for iri in graph.chains():
        for key, name in descriptions(kernel.entity(iri)).items():
            owners.setdefault(key, (iri, name))
            bearers[key] += 1
    if len(owners) > _DESCRIPTIONS:
        web.run.note(
            f"Only the {_DESCRIPTIONS} commonest descriptions of the kernel were looked up."
        )
    names = [owners[key][1] for key, _ in bearers.most_common(_DESCRIPTIONS)]
    terms = [probe.term for name in names for probe in probes(name)]
    candidates = {
        s.subject for s in web.holders(terms, each=_MOST_POSTINGS)[0] if is_iri(s.subject)
    }
    texts = [name.value for name in names]
    for _, found in web.ask(lambda s: s.search(texts, _MOST_POSTINGS) if s.has_text_index else {}):
        candidates.update(
            iri for some in found.values() if len(some) <= _MOST_POSTINGS for iri in some
        )
    new = sorted(candidates - graph.members)
    kernel.read(web, new)
    shared = {
        iri: keys for iri in new if (keys := descriptions(kernel.entity(iri)).keys() & owners)
    }
    namesakes = Counter(map(dataset_of, shared))
    for iri, keys in shared.items():
        key = min(keys)
        confidence = round(SOLE_BEARER / namesakes[dataset_of(iri)], 4)
        reason, source = f'same description "{key}"', kernel.entity(iri).source
        link = Evidence(
            Kind.DESCRIPTION, owners[key][0], iri, reason, confidence, "", "", key, key, source
        )
        graph.add([link])


def rank(iri: str, confidence: float, web: Web) -> tuple[Status, float]:
    """The status and final confidence of an IRI whose best chain has this confidence."""
    if web.is_unreachable(iri):
        confidence = round(confidence * _UNREACHABLE, 4)
    return Status.ACCEPTED if confidence >= _ACCEPT else Status.POSSIBLE, confidence

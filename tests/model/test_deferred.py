import pickle
from dataclasses import asdict, replace

from sparqlcoref import Evidence, Kind, Link, Status
from sparqlcoref.model.deferred import Deferred

REASON = (Evidence(Kind.AGREEMENT, "urn:a", "urn:b", "same name", 3),)


def link(evidence):
    return Link("urn:a", "urn:b", Status.ACCEPTED, 0.9, evidence)


def test_evidence_is_worked_out_once_and_only_when_it_is_read():
    calls = []
    evidence = Deferred(lambda: calls.append(1) or [REASON, ()])
    first, second = link(evidence[0]), link(evidence[1])
    assert (first.target, calls) == ("urn:b", [])
    assert (first.evidence, second.evidence, calls) == (REASON, (), [1])


def test_a_link_with_deferred_evidence_is_a_link_like_any_other():
    lazy, plain = link(Deferred(lambda: [REASON])[0]), link(REASON)
    assert lazy == pickle.loads(pickle.dumps(lazy)) == replace(lazy) == plain
    assert (hash(lazy), repr(lazy), asdict(lazy)) == (hash(plain), repr(plain), asdict(plain))

import pytest

from sparqlcoref import Evidence, Kind, Learnt, Link, Result, Status, Weight

NASTY = '=1+1</script><img src=x onerror="document.title=1">"\\\x1b[2J[red]\tend'
PAIRS = [
    ("http://a.example/x&y'1", "https://sws.geonames.org/1816670/"),
    ("urn:table:my%20towns:conf/a,b", "http://b.example/Zürich#it"),
]


def link(source, target, status, confidence, label="Ada"):
    evidence = Evidence(
        Kind.AGREEMENT, source, target, f"same {label}", 2.0, "name", "label", label, label
    )
    return Link(source, target, status, confidence, (evidence,), label, "007")


def result_of(*links):
    learnt = Learnt("urn:A", "urn:B", "1:1", 0.6, (Weight(NASTY, "label", 2.0),))
    return Result(
        job="link",
        method="auto",
        endpoints=(NASTY, "http://b.example/sparql"),
        links=links,
        learnt=learnt,
        gaps=(NASTY,),
    )


@pytest.fixture
def result():
    return result_of(
        link(*PAIRS[0], Status.ACCEPTED, 0.99, NASTY),
        link(*PAIRS[1], Status.ACCEPTED, 0.7),
        link("urn:x:doubt", "urn:y:doubt", Status.POSSIBLE, 0.4),
    )

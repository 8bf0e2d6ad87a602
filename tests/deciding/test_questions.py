from sparqlcoref import Evidence, Kind, Link, Result, Status
from sparqlcoref.deciding.questions import most_instructive


def link(name, confidence, field):
    evidence = Evidence(Kind.AGREEMENT, name, "urn:t", "", 1, field)
    status = Status.ACCEPTED if confidence > 0.6 else Status.POSSIBLE
    return Link(name, "urn:t", status, confidence, (evidence,))


def test_a_doubt_that_many_pairs_share_comes_before_a_greater_one_alone():
    alike = [link(f"urn:alike{n}", 0.3, "phone") for n in range(12)]
    links = (link("urn:alone", 0.5, "name"), link("urn:sure", 0.999, "code"), *alike)
    asked = [
        source for source, _ in most_instructive(Result(job="link", method="auto", links=links))
    ]
    assert asked[0].startswith("urn:alike")
    assert 0 < asked.index("urn:alone") < 12
    assert "urn:sure" not in asked

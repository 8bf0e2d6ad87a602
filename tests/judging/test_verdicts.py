import pytest

from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.verdicts import Verifier
from sparqlcoref.model.entity import Entity
from tests.support.tables import entities, path

ADA = {"name": "Ada Lind", "born": "1950-03-04", "phone": "020 7946 0123", "street": "12 Dock Road"}
FREQUENCIES = {"ada lind": 1, "19500304": 1, "020 7946 0123": 1, "12 dock road": 1}


def verdict(candidate, subject=ADA, frequencies=FREQUENCIES, members=None):
    verifier = Verifier(Side(entities([subject])), members and Side(entities(members)), frequencies)
    return verifier.verdict(Side(entities([candidate], "b")))


@pytest.mark.parametrize(
    ("candidate", "accepted"),
    [
        ({"label": "Ada Lind"}, False),
        ({"label": "Ada Lind", "birthYear": "1950"}, False),
        ({"label": "Ada Lind", "dob": "1950-03-04"}, True),
        ({"label": "Lind, Ada", "p7": "020-7946-0123"}, True),
        ({"label": "Ada Lind", "deathDate": "1950-03-04"}, False),
        ({"dob": "1950-03-04", "street": "12 Dock Road"}, False),
        (ADA | {"name": "Ben Lind"}, False),
        (ADA | {"born": "1978-11-20"}, False),
    ],
)
def test_a_name_needs_a_second_fact_and_a_household_is_not_one_person(candidate, accepted):
    assert verdict(candidate).accepted is accepted


def test_a_value_that_many_hold_is_no_second_fact():
    candidate = {"label": "Ada Lind", "tel": ADA["phone"]}
    assert verdict(candidate).accepted
    assert not verdict(candidate, frequencies=FREQUENCIES | {ADA["phone"]: 60}).accepted


def test_where_the_kernels_members_disagree_a_disagreement_costs_less():
    candidate = ADA | {"born": "1978-11-20"}
    members = [ADA, *(ADA | {"born": f"19{year}-06-15"} for year in range(60, 66))]
    assert verdict(candidate, members=[ADA] * 7).confidence < 0.6
    assert verdict(candidate, members=members).confidence > 0.6


def test_one_of_many_numbers_agreeing_by_luck_is_no_second_fact():
    left = {"name": "Ada Lind"} | {f"a{n}": 3**n + 0.5 for n in range(4, 12)}
    right = {"name": "Ada Lind"} | {
        f"b{n}": 3**n * 1.01 + 0.5 if n % 4 == 0 else -n for n in range(4, 12)
    }
    assert not verdict(right, left).accepted


def test_a_name_is_worth_less_the_more_bear_it():
    few, many = (verdict({"label": "Ada Lind"}, frequencies={"ada lind": n}) for n in (1, 150))
    assert not few.hopeless
    assert many.hopeless


def test_two_figures_among_many_may_agree_by_luck():
    def confidence(count):
        subject = {"name": "Norland"} | {f"a{n}": 1234.5 * 3**n for n in range(count)}
        others = {f"b{n}": 1234.5 * 0.3**n for n in range(count)}
        return verdict({"label": "Norland"} | others, subject).confidence

    assert confidence(8) < confidence(1) - 0.1


def test_a_shared_neighbour_is_not_as_rare_as_its_long_iri():
    subject = {"name": "Taipei", "continent": "http://www.wikidata.org/entity/Q48"}
    assert not verdict(subject | {"name": "Taiwan"}, subject).accepted
    assert max(one.weight for one in verdict(subject, subject).evidence[1:]) < 3


def places(km, kind):
    sides = [{"name": "Norland", "lat": 50 + n * km / 111, "lon": 10} for n in (0, 1)]
    a, b = (entities([row], prefix)[0] for row, prefix in zip(sides, "ab", strict=True))
    typed = Entity.of(b.iri, [*b.facts(), (path("rdf:type"), f"http://schema.org/{kind}")])
    return Verifier(Side([a])), Side([typed])


@pytest.mark.parametrize(("kind", "clashes"), [("City", True), ("Country", False)])
def test_a_country_has_no_one_position(kind, clashes):
    verifier, candidate = places(900, kind)
    assert verifier.verdict(candidate).clashes is clashes


def test_a_stated_link_may_mean_a_whole_region():
    verifier, candidate = places(120, "Place")
    assert verifier.verdict(candidate).clashes
    assert not verifier.verdict(candidate, stated=True).clashes


def test_the_address_of_a_thing_is_not_the_thing():
    subject = {"name": "Ada Lind", "address postcode": "SW1A 2AA", "address street": "12 Dock Road"}
    assert not verdict({"postcode": "SW1A 2AA", "street": "12 Dock Road"}, subject).anchored

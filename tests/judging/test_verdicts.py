import pytest

from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.verdicts import CandidateJudge
from tests.support.tables import entities

ADA = {"name": "Ada Lind", "born": "1950-03-04", "phone": "020 7946 0123", "street": "12 Dock Road"}
HOLDERS = {"ada lind": 1, "19500304": 1, "020 7946 0123": 1, "12 dock road": 1}


def verdict(candidate, subject=ADA, holders=HOLDERS, members=None):
    judge = CandidateJudge(Side(entities([subject])), members and Side(entities(members)), holders)
    return judge.verdict(Side(entities([candidate], "b")))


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
    assert not verdict(candidate, holders=HOLDERS | {ADA["phone"]: 60}).accepted


def test_where_the_kernels_members_disagree_a_disagreement_costs_less():
    candidate = ADA | {"born": "1978-11-20"}
    members = [ADA, *(ADA | {"born": f"19{year}-06-15"} for year in range(60, 66))]
    assert verdict(candidate, members=[ADA] * 7).confidence < 0.2
    assert verdict(candidate, members=members).confidence > 0.6


def test_one_of_many_numbers_agreeing_by_luck_is_no_second_fact():
    left = {"name": "Ada Lind"} | {f"a{n}": 3**n + 0.5 for n in range(4, 12)}
    right = {"name": "Ada Lind"} | {
        f"b{n}": 3**n * 1.01 + 0.5 if n % 4 == 0 else -n for n in range(4, 12)
    }
    assert not verdict(right, left).accepted

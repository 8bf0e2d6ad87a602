"""Given and family names may each be common, and still single a person out together."""

from itertools import product
from random import Random

import pytest

import sparqlcoref
from tests.support.hard_negatives import write_table

GIVEN = ["Minjun", "Seoyeon", "Doyun", "Haeun", "Jiho", "Sua", "Yejun", "Chaewon", "Eunwoo", "Nari"]
FAMILY = ["Kim", "Lee", "Park", "Choi", "Jung", "Kang", "Yoon", "Lim", "Han", "Shin", "Kwon", "Bae"]


@pytest.fixture
def people():
    dice = Random(0)
    return {
        f"r{n}": {
            "first name": given,
            "last name": family,
            "born": f"{dice.randrange(1940, 2000)}-{dice.randrange(2, 13):02}-{dice.randrange(13, 29)}",
            "ward": f"ward {'abcdefgh'[dice.randrange(8)]}",
        }
        for n, (given, family) in enumerate(product(GIVEN, FAMILY))
    }


def test_a_duplicate_with_no_birth_date_is_found_by_its_name(tmp_path, people):
    copies = {f"r{n}c": people[f"r{n}"] | ({} if n % 2 else {"born": ""}) for n in range(0, 120, 3)}
    result = sparqlcoref.dedupe(write_table(tmp_path / "all.csv", people | copies))
    found = {tuple(iri.rpartition("/")[2] for iri in sorted(c.members)) for c in result.clusters}
    assert found == {(copy[:-1], copy) for copy in copies}

from collections import Counter

from sparqlcoref.blocking.keys import BlockingKey
from sparqlcoref.blocking.lookups import Looked, LookupMatch
from sparqlcoref.blocking.pruning import FAIR_TRIAL, cover

NAME, CODE, TOWN = (
    BlockingKey(field, "as written", "", False) for field in ("name", "code", "town")
)
MATCHES = [(f"s{n}", f"t{n}") for n in range(10)]
STRANGERS = [("s0", f"x{n}") for n in range(500)]


def looked(found, tries=FAIR_TRIAL):
    matches = {}
    for key, pairs in found.items():
        for source, target in pairs:
            matches.setdefault(source, []).append(LookupMatch(key, target, "p", "value"))
    return Looked(matches, tried=Counter(dict.fromkeys(found, tries)))


def test_a_key_is_dropped_once_it_had_a_fair_trial_and_others_find_its_pairs():
    found = {NAME: MATCHES, CODE: MATCHES[:5]}
    assert cover(looked(found), set(MATCHES), set()).dropped == {CODE}
    assert cover(looked(found, FAIR_TRIAL - 1), set(MATCHES), set()).dropped == set()


def test_a_costly_key_stays_for_one_plausible_pair_unless_the_scan_finds_that():
    found = looked({NAME: MATCHES[1:], TOWN: MATCHES[:1] + STRANGERS})
    assert cover(found, set(MATCHES), set()).keys == (NAME, TOWN)
    assert cover(found, set(MATCHES), set(MATCHES[:1])).dropped == {TOWN}

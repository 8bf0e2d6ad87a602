from random import Random

import numpy as np

from sparqlcoref.blocking.position_index import PositionIndex
from sparqlcoref.blocking.word_index import WordIndex
from sparqlcoref.values import positions
from sparqlcoref.values.vectors import TextIndex

ORGANISATIONS = [
    "lund university",
    "university of oslo",
    "university of bergen",
    "oslo university hospital",
    "colin mcrae dirt",
    "department of health",
]


def points(*texts):
    return enumerate(map(positions.parse, texts))


def overlapping(name, count=3):
    found = WordIndex(enumerate(ORGANISATIONS)).overlapping([(0, name)], count)
    return [ORGANISATIONS[n] for _, n in found]


def test_the_nearest_things_come_first_and_none_from_beyond_the_reach():
    # A degree of latitude is 111 km.
    index = PositionIndex(points("50.2, 8.0", "50.1, 8.0", "50.3, 8.0", "150.0, 8.0"))
    assert index.nearest(points("50.0, 8.0"), 3, km=30) == [(0, 1), (0, 0)]
    assert index.nearest(points("50.0, 8.0"), 1, km=30) == [(0, 1)]
    assert index.nearest([], 3, km=30) == []


def test_neighbours_are_found_across_the_date_line():
    index = PositionIndex(points("-16.8, -179.95", "-16.8, 179.0"))
    assert index.nearest(points("-16.8, 179.95"), 3, km=30) == [(0, 0)]


def test_a_name_is_found_within_a_longer_one_and_around_a_shorter_one():
    assert overlapping("department of clinical sciences lund university sweden") == [
        "lund university"
    ]
    assert overlapping("dirt") == ["colin mcrae dirt"]


def test_shared_frequent_words_find_nothing():
    assert overlapping("university of tartu") == []


def test_of_two_names_within_a_text_the_one_that_covers_more_of_it_comes_first():
    assert overlapping("oslo university hospital and lund university", 1) == [
        "oslo university hospital"
    ]


def reach_among(words, vocabulary):
    """The postings that 20,000 texts need, each of which has a duplicate with one other word."""
    dice = Random(0)
    known = ["".join(dice.choices("abcdefghijklmnop", k=5)) for _ in range(vocabulary)]
    things = [dice.sample(known, words + 1) for _ in range(10_000)]
    texts = [" ".join(some) for thing in things for some in (thing[1:], thing[:-1])]
    return TextIndex(texts).postings_needed(np.arange(0, len(texts), 50), 16)


def test_a_search_reaches_less_far_only_among_texts_with_rare_features_to_spare():
    assert reach_among(words=6, vocabulary=20_000) == 750
    assert reach_among(words=3, vocabulary=150) == 3000

from sparqlcoref.blocking.position_index import PositionIndex
from sparqlcoref.blocking.word_index import WordIndex
from sparqlcoref.values import positions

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

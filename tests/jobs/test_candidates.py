"""What blocking finds, whatever the match model makes of it."""

from types import SimpleNamespace

import numpy as np
import pytest

import sparqlcoref
from sparqlcoref.blocking import neighbours
from sparqlcoref.blocking.cold_start import Finder
from sparqlcoref.blocking.conventions import Conventions
from sparqlcoref.blocking.keys import Keys
from sparqlcoref.blocking.recapture import Captures, captures
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.web_describer import WebDescriber
from sparqlcoref.jobs.link import smaller_side
from sparqlcoref.jobs.link.plausible import plausible_pairs
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import sample
from sparqlcoref.model.prefixes import PREFIXES
from sparqlcoref.model.terms import Literal
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.sources.web import Web
from tests.support import tables, wikis
from tests.support.answers import X
from tests.support.candidates import candidates
from tests.support.hard_negatives import write_table
from tests.support.synthetic import CLASSES, SOURCE, member, people

DBR = PREFIXES["dbr"]
TOWNS = wikis.towns(200)
NAMES = [town["name"] for town in TOWNS]


def labelled(names, prefix="t", tag=""):
    cls = prefix.upper()
    return "".join(f":{prefix}{n} a :{cls} ; rdfs:label '{x}'{tag} ." for n, x in enumerate(names))


def placed(towns, prefix):
    facts = (
        f":{prefix}{n} geo:lat {t['lat']} ; geo:long {t['lon']} ." for n, t in enumerate(towns)
    )
    return labelled([town["name"] for town in towns], prefix) + "".join(facts)


def gold(count):
    return {(f"{X}s{n}", f"{X}t{n}") for n in range(count)}


def for_one(iri, *files):
    with Run() as run:
        web = Web.open(files, run, dereference=False)
        describer = WebDescriber(web)
        pool = describer.describe([iri])
        return Finder(web, {}, describer.vocabulary).look_up(pool, {iri})


def test_equal_rare_names_are_plausible_with_no_other_fact_unless_they_were_refused():
    left, right = tables.columns(name=NAMES[:3]), tables.columns(name=NAMES[:30])
    pairs = tables.all_pairs(left, right)
    refused = (pairs.i == 2) & (pairs.j == 2)
    found = plausible_pairs(pairs, np.zeros(len(pairs), bool), refused).pairs
    assert found.iris == [("urn:a:0", "urn:b:0"), ("urn:a:1", "urn:b:1")]


def test_two_rare_facts_make_a_pair_plausible_whose_names_differ():
    def side(names):
        phones, codes = ([f"{n * 7919 + start}" for n in range(30)] for start in (5550000, 710000))
        return tables.columns(name=names, phone=phones, postcode=codes)

    pairs = tables.all_pairs(side([NAMES[50], *NAMES[1:30]]), side(NAMES[:30]))
    unknown = np.zeros(len(pairs), bool)
    found = plausible_pairs(pairs, unknown, unknown)
    assert found.pairs.i.tolist() == found.pairs.j.tolist() == list(range(30))
    assert found.named_alike.tolist() == [False, *[True] * 29]


def test_a_name_is_found_within_a_string_that_reads_more_like_others(turtle):
    rest = "Department of Clinical Sciences and Molecular Epidemiology"
    others = [*(f"{rest} {name}" for name in NAMES[:20]), *NAMES[20:60]]
    source, target = turtle(labelled([f"{rest}, Lund"], "s")), turtle(labelled(["Lund", *others]))
    assert gold(1) <= candidates(source, target, X + "T")[0]


def test_things_with_nothing_but_a_position_are_found_by_it(turtle):
    def side(prefix):
        return turtle(placed(TOWNS[:20], prefix).replace("rdfs:label", "rdfs:isDefinedBy"))

    assert candidates(side("s"), side("t"), X + "T")[0] == gold(20)


def test_a_thing_that_is_named_in_none_of_the_chosen_languages_is_scanned_and_described(turtle):
    others = "".join(
        f":t1 rdfs:label 'x'@{tag} . :t2 rdfs:label 'y'@{tag} ." for tag in ("de", "fr", "it", "nl")
    )
    target = labelled(NAMES[:9], tag="@en").replace(
        f"'{NAMES[0]}'@en", "'Universidad de Navarra'@es"
    )
    source = turtle(labelled(["Universidad Navarra", *NAMES[1:9]], "s"))
    pairs, fetched = candidates(source, turtle(target + others), X + "T")
    assert gold(9) <= pairs
    assert fetched.targets.entities[X + "t0"].label == "Universidad de Navarra"


def test_in_a_large_class_only_a_source_without_a_close_neighbour_gets_many(turtle, monkeypatch):
    monkeypatch.setattr(neighbours, "LARGE", 10)
    target = turtle(labelled([f"{name} Mill" for name in NAMES[:30]]))
    pairs, _ = candidates(turtle(labelled([f"{NAMES[0]} Mill", "Qx Mill"], "s")), target, X + "T")
    assert [b for a, b in pairs if a == X + "s0"] == [X + "t0"]
    assert len([b for a, b in pairs if a == X + "s1"]) >= 10


def test_capture_and_recapture_estimates_the_matches_that_neither_way_finds(turtle):
    """Of every 8 towns, 4 are renamed and 2 moved, one of them both. So 1 is missed for 7 found."""
    towns = [dict(town) for town in TOWNS[:96]]
    for n, town in enumerate(towns):
        town["name"] = "Xyxy" if n % 2 else town["name"]
        town["lon"] += 5 * (n % 8 < 2)
    source, target = turtle(placed(towns, "s")), turtle(placed(TOWNS[:96], "t"))
    pairs, fetched = candidates(source, target, X + "T")
    assert len(gold(96) - pairs) == 12
    caught = captures(fetched.finds, {})
    assert caught.unseen(gold(96) & pairs) == pytest.approx(1 / 7, rel=0.05)
    result = sparqlcoref.link(source, target, seeds=gold(96) & pairs)
    assert any(note.startswith("About 12% of the matches") for note in result.notes)


def test_ways_that_share_no_link_give_no_estimate():
    first, second = ("a", "b"), ("c", "d")
    assert Captures(frozenset([first]), frozenset([second])).unseen([first, second]) == 0


def test_resolve_finds_a_title_with_its_region_as_link_does(tmp_path, turtle):
    rows = TOWNS[:4]
    table, target = wikis.table(tmp_path, rows), turtle(wikis.dbpedia(rows))
    title = f"{DBR}{rows[2]['name']},_{rows[2]['country']}"
    assert (X + NAMES[2], title) in candidates(table, target, "dbo:Town", scan_budget=0)[0]
    assert title in for_one(X + NAMES[2], table, target)


def test_resolve_finds_what_a_disambiguation_page_lists(tmp_path, turtle):
    table = write_table(tmp_path / "a.csv", {"row": {"name": "Ronay"}})
    target = turtle(
        "dbr:Ronay rdfs:label 'Ronay'@en ; dbo:wikiPageDisambiguates dbr:Isle ."
        "dbr:Isle rdfs:label 'Ronay (island)'@en ."
    )
    assert DBR + "Isle" in for_one(X + "row", table, target)


def test_resolve_narrows_a_crowded_name_by_a_second_value(tmp_path, turtle):
    table = write_table(tmp_path / "a.csv", {"row": {"name": "Ada Lind", "born": "1850"}})
    bearers = (f"dbr:P{n} rdfs:label 'Ada Lind'@en ; :born '{1700 + n}' ." for n in range(250))
    assert for_one(X + "row", table, turtle("".join(bearers))) == [DBR + "P150"]


def test_a_small_target_finds_the_sources_to_learn_from_though_it_spells_them_otherwise(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(smaller_side, "TRAINING", 60)
    everyone, source, target = people(500), tmp_path / "a.nt", tmp_path / "b.nt"
    source.write_text("".join(member(n, {"name": p["name"]}) for n, p in enumerate(everyone)))
    target.write_text("".join(member(n, {"name": everyone[n]["name"] + "h"}) for n in range(3)))
    with Run(None) as run:
        stores = connect_both(source, target, run)
        scopes = [Scope(store, [CLASSES["source_class"]]) for store in stores]
        members = sample(stores[0].members(scopes[0].filter), 500)
        task = Task(stores[0], members, {}, 10_000, False, True)
        led = smaller_side.led_by_target(task, *scopes, run)
    assert {f"{SOURCE}m/{n}" for n in range(3)} <= set(led.members[:45])


def test_namesakes_among_the_sources_do_not_teach_that_matches_lie_far_apart(tmp_path):
    towns = wikis.towns(300)
    places = ({"lat": town["lat"], "lon": town["lon"]} for town in towns[200:])
    namesakes = [town | next(places) for town in towns[45:65] for _ in range(4)]
    sources, targets = (
        write_table(tmp_path / f"{side}.csv", {f"{side}{n}": row for n, row in enumerate(rows)})
        for side, rows in (("s", towns[:60] + namesakes), ("t", towns[:200]))
    )
    found = sparqlcoref.link(sources, targets).pairs()
    assert set(found) == {(f"{X}s{n}", f"{X}t{n}") for n in range(60)}


@pytest.mark.parametrize(("only_by_text", "count"), [(0, 1), (8, 1), (30, 5)])
def test_a_large_job_takes_few_neighbours_by_text_if_they_only_back_up_the_look_ups(
    only_by_text, count
):
    """Of 200 sources, ten have a plausible pair by chance."""
    by_text = {
        (f"s{n}", f"t{n}-{rank}"): 0.9 - rank / 100 for n in range(200) for rank in range(15)
    }
    plausible = [(f"s{n}", f"t{n}-0") for n in range(80)]
    scanned = SimpleNamespace(members=range(1000))
    widest = neighbours.Neighbours(scanned, (), None, None, gap=1)
    size = neighbours.Size(100_000, overlap=0.01)
    lean = widest.pruned(neighbours.Nearby(by_text), plausible, plausible[only_by_text:], size)
    assert lean.count == count


@pytest.mark.parametrize(
    ("only_by_text", "borne_out", "floor"), [(8, 0, 0.4), (8, 1, 0.2), (12, 0, 0.16)]
)
def test_a_neighbour_by_text_must_stand_out_if_the_text_alone_finds_only_what_chance_would(
    only_by_text, borne_out, floor
):
    by_text = {
        (f"s{n}", f"t{n}-{rank}"): (0.2 if n < 20 else 0.6) - rank / 5
        for n in range(200)
        for rank in range(2)
    }
    plausible = [(f"s{n}", f"t{n}-0") for n in range(80)]
    widest = neighbours.Neighbours(SimpleNamespace(members=range(1000)), (), None, None, gap=1)
    lean = widest.pruned(
        neighbours.Nearby(by_text),
        plausible,
        plausible[only_by_text:],
        neighbours.Size(100_000, overlap=0.01),
        plausible[:borne_out],
    )
    assert lean.floor == pytest.approx(floor)


def test_capitals_that_no_example_shows_are_asked_for_only_where_a_name_finds_nothing(
    tmp_path, monkeypatch
):
    towns, terms, holders = wikis.towns(120), [], Store.holders
    monkeypatch.setattr(
        Store, "holders", lambda s, some, *a, **k: holders(s, terms.extend(some) or some, *a, **k)
    )
    names = [town["name"].upper() if n >= 100 else town["name"] for n, town in enumerate(towns)]
    target = {f"t{n:03}": town | {"name": names[n]} for n, town in enumerate(towns)}
    found = sparqlcoref.link(
        wikis.table(tmp_path, towns), write_table(tmp_path / "t.csv", target), scan_budget=0
    )
    assert len(found.accepted) == len(towns)
    assert Literal(towns[1]["name"].upper()) not in terms


def test_a_column_that_holds_the_names_is_not_joined_to_the_one_before_it_for_a_few(tmp_path):
    towns = wikis.towns(30)
    rows = {f"s{n}": {"county": f"County {n % 9}", "seat": t["name"]} for n, t in enumerate(towns)}
    target = [
        *towns,
        *({**t, "name": " ".join(rows[f"s{n}"].values())} for n, t in enumerate(towns[:3])),
    ]
    (store := tmp_path / "wiki.ttl").write_text(wikis.wikibase(target), encoding="utf-8")
    found = sparqlcoref.link(write_table(tmp_path / "s.csv", rows), store, target_class="wd:Q515")
    assert "names were taken from seat." in str(found.notes)


def test_a_name_that_is_joined_from_parts_is_asked_for_only_as_a_store_may_write_it():
    (person,) = entities = tables.entities([{"givenName": "Ada", "familyName": "Voss"}])
    keys = Keys(profile_properties(entities), {}, Conventions())
    asked = {ask.term.value for value in keys.values(person) for ask in keys.asks(person, value)}
    assert {"Ada Voss", "Voss, Ada", "Voss Ada", "VOSS ADA"} <= asked
    assert asked.isdisjoint({"Ada-Voss", "Ada, Voss"})


def test_dedupe_looks_past_the_nearest_records_while_those_are_all_duplicates(
    tmp_path, monkeypatch
):
    """Each spelling has more copies than are compared at first, so only further candidates join the two."""
    towns = wikis.towns(61)
    respelt = [town | {"name": f"The {town['name']}"} for town in towns]
    rows = {f"r{n}": town for n, town in enumerate(towns[:60] + respelt[:60])}
    copies = {f"z{n}": town for n, town in enumerate([towns[60], respelt[60]] * 8)}
    members = [X + name for name in (*rows, *copies)]
    monkeypatch.setattr("sparqlcoref.jobs.dedupe.job.members_of", lambda *_: members)
    monkeypatch.setattr("sparqlcoref.jobs.dedupe.candidates._TRAINING", len(rows))
    found = sparqlcoref.dedupe(write_table(tmp_path / "towns.csv", rows | copies))
    assert sorted(len(cluster.members) for cluster in found.clusters) == [2] * 60 + [16]

import random

import pytest

import sparqlcoref
from sparqlcoref import DataError, Decision, Kind, UsageError
from sparqlcoref.jobs.link import later_batches
from tests.support import synthetic
from tests.support.answers import interrupt_at
from tests.support.synthetic import CLASSES, SOURCE, TARGET


@pytest.fixture
def task(tmp_path):
    return synthetic.link_task(tmp_path)


def append(path, text):
    path.write_text(path.read_text() + text)


def test_it_needs_no_classes_seeds_or_rules(task):
    result = sparqlcoref.link(*task[:2])
    assert set(result.pairs()) == task[2]
    learnt = result.learnt
    assert (learnt.source_class, learnt.target_class, learnt.cardinality) == (
        *CLASSES.values(),
        "1:1",
    )
    paired = {(weight.source_property, weight.target_property) for weight in learnt.weights}
    assert {("name", "fullName"), ("born", "birthDate"), ("street", "address/line")} <= paired
    assert all(link.evidence and link.reason for link in result.links)


def test_it_infers_that_one_side_holds_duplicates_and_the_user_can_overrule_it(tmp_path):
    source, target, gold = synthetic.link_task(tmp_path, copies=3)
    result = sparqlcoref.link(source, target)
    assert (result.learnt.cardinality, set(result.pairs())) == ("1:n", gold)
    backwards = sparqlcoref.link(target, source)
    assert (backwards.learnt.cardinality, {pair[::-1] for pair in backwards.pairs()}) == (
        "n:1",
        gold,
    )
    single = sparqlcoref.link(source, target, cardinality="1:1")
    assert len(dict(single.pairs())) == len(single.pairs())
    assert {link.source for link in single.links} >= {a for a, _ in gold}


@pytest.mark.parametrize("shared", [0, 3, 20])
def test_a_source_without_a_counterpart_gets_no_link(tmp_path, shared):
    source, target, gold = synthetic.link_task(tmp_path, shared=shared, extra=150)
    links = set(sparqlcoref.link(source, target, **CLASSES).pairs())
    assert links <= gold
    assert len(links) >= 0.6 * shared


def test_two_equal_rivals_are_kept_for_review(task):
    name = synthetic.people(90)[70]["name"]
    namesakes = (
        f'<{TARGET}r/twin{n}> a <{TARGET}Resident> ; <{TARGET}fullName> "{name}" .' for n in "12"
    )
    append(task[1], "".join(namesakes))
    result = sparqlcoref.link(*task[:2])
    assert set(result.pairs()) == task[2]
    assert {link.target for link in result.possible} == {f"{TARGET}r/twin1", f"{TARGET}r/twin2"}


def test_decisions_and_stated_links_overrule_the_model(task):
    refused, denied, *_ = sorted(task[2])
    confirmed = (f"{SOURCE}m/70", f"{TARGET}r/80-0")
    append(
        task[0], f"<{denied[0]}> <http://www.w3.org/2002/07/owl#differentFrom> <{denied[1]}> .\n"
    )
    decisions = [Decision(*refused[::-1], False), Decision(*confirmed, True)]
    result = sparqlcoref.link(*task[:2], seeds=[refused], decisions=decisions)
    assert set(result.pairs()) == task[2] - {refused, denied} | {confirmed}
    assert {link.evidence[0].kind for link in result.rejected} == {
        Kind.DECISION,
        Kind.DIFFERENT_FROM,
    }


def test_seeds_teach_what_nothing_else_shows(turtle):
    dice = random.Random(0)
    rows = [[dice.randrange(10**5, 10**6) for _ in range(7)] for _ in range(60)]

    def side(name, start):
        facts = (
            f":{name}{n} a :{name} ; :{name}code {r[0]} ; :{name}noise {r[start]}, {r[start + 1]}, {r[start + 2]} ."
            for n, r in enumerate(rows)
        )
        return turtle("".join(facts))

    gold = [(f"http://x.example/s{n}", f"http://x.example/t{n}") for n in range(60)]
    result = sparqlcoref.link(side("s", 1), side("t", 4), seeds=gold[:20])
    assert set(result.pairs()) == set(gold)
    assert result.learnt.seeds >= 20


def test_later_batches_use_the_model_and_only_the_look_ups_that_paid(tmp_path, small_batches):
    source, target, gold = synthetic.link_task(tmp_path, shared=250, extra=40)
    result = sparqlcoref.link(source, target, scan_budget=0, **CLASSES)
    assert set(result.pairs()) == gold
    assert 1 <= len(result.learnt.lookups) <= 2


def test_limit_tries_a_sample_and_progress_is_reported(task):
    steps = []
    result = sparqlcoref.link(
        *task[:2],
        limit=30,
        options=sparqlcoref.RunOptions(progress=lambda *step: steps.append(step)),
    )
    assert 15 < len(result.accepted) <= 30
    assert set(result.pairs()) <= task[2]
    assert ("Linking", 0, 30) in steps
    assert "Only a sample was tried: 30 of 75 sources (--limit)." in result.notes


def test_a_higher_threshold_moves_links_to_possible(task):
    result = sparqlcoref.link(*task[:2], threshold=1)
    assert set(result.pairs()) | {(x.source, x.target) for x in result.possible} >= task[2]
    assert result.possible


def test_objectcoref_learns_key_properties_from_seeds(task):
    result = sparqlcoref.link(*task[:2], method="objectcoref", seeds=sorted(task[2])[:20])
    assert set(result.pairs()) == task[2]
    assert result.learnt.weights[0].source_property == "born"
    with pytest.raises(UsageError, match="--seeds"):
        sparqlcoref.link(*task[:2], method="objectcoref")


def test_where_the_class_is_not_obvious_the_choices_are_listed(turtle, task):
    with pytest.raises(UsageError, match=r"--source-class: .*/A \(1\), .*/B \(1\)"):
        sparqlcoref.link(turtle(":a a :A . :b a :B ."), task[1])
    with pytest.raises(DataError, match=r"no instance of .*Nobody.*Its classes: .*Member \(75\)"):
        sparqlcoref.link(*task[:2], source_class=f"{SOURCE}Nobody")
    with pytest.raises(DataError, match="None of the 1 seeds"):
        sparqlcoref.link(*task[:2], seeds=[("urn:a", "urn:b")])


def test_dedupe_links_each_member_to_its_canonical_iri(tmp_path):
    data, expected = synthetic.dedupe_task(tmp_path)
    result = sparqlcoref.dedupe(data)
    assert {cluster.members for cluster in result.clusters} == expected
    assert set(result.pairs()) == {
        (m, c.canonical) for c in result.clusters for m in c.members if m != c.canonical
    }
    assert all(link.evidence for link in result.accepted)


def test_dedupe_finds_nothing_where_there_are_no_duplicates(tmp_path):
    assert (
        sparqlcoref.dedupe(synthetic.dedupe_task(tmp_path, duplicated=0, single=300)[0]).clusters
        == ()
    )


def test_the_foaf_classifier_learns_from_seeds(tmp_path):
    data, expected = synthetic.dedupe_task(tmp_path)
    result = sparqlcoref.dedupe(data, method="foaf", seeds=[c[:2] for c in sorted(expected)[:15]])
    assert result.complete
    assert {cluster.members for cluster in result.clusters} == expected


def test_merged_descriptions_find_what_no_single_record_does(turtle):
    data = turtle(
        """:a a :P ; :name "Ada Voss" ; foaf:homepage :h . :b a :P ; :born "1970-05-06" ; foaf:homepage :h .
        :c a :P ; :name "Ada Voss" ; :born "1970-05-06" ."""
    )
    assert [len(cluster.members) for cluster in sparqlcoref.dedupe(data).clusters] == [3]


def test_evaluate():
    gold = [("a", "b"), ("b", "c"), ("d", "e")]
    links = [("b", "a"), ("a", "c"), ("x", "y")]
    plain = sparqlcoref.evaluate(links, gold)
    assert (plain.precision, plain.recall, plain.f1) == pytest.approx((1 / 3, 1 / 3, 1 / 3))
    assert (plain.wrong, plain.missed) == ((("a", "c"), ("x", "y")), (("b", "c"), ("d", "e")))
    assert sparqlcoref.evaluate(links, gold, partial=True).precision == 0.5
    assert sparqlcoref.evaluate(links, gold, closure=True).recall == 0.75


def test_evaluate_matches_bare_ids_to_rows_whose_ids_overlap():
    links = [("urn:table:a:1", "urn:table:b:2"), ("urn:table:a:x/y%20z", "urn:table:b:1")]
    score = sparqlcoref.evaluate(links, [("1", "2"), ("x/y z", "1"), ("2", "1")])
    assert (score.correct, score.missed) == (2, (("urn:table:a:2", "urn:table:b:1"),))


def test_many_namesakes_do_not_pass_for_duplicates(turtle):
    names = [person["name"] for person in synthetic.people(12)]
    source = turtle("".join(f':s{n} a :S ; rdfs:label "{name}" .' for n, name in enumerate(names)))
    bearers = enumerate([*names, *names[:7], *names[:3]])
    target = turtle("".join(f':t{n} a :T ; rdfs:label "{name}" .' for n, name in bearers))
    result = sparqlcoref.link(source, target)
    assert result.learnt.cardinality == "1:1"
    assert {link.source_label for link in result.accepted} <= set(names[7:])


@pytest.mark.parametrize("is_edited", [False, True])
def test_finished_batches_are_not_done_again_unless_a_file_has_changed(
    tmp_path, small_batches, monkeypatch, is_edited
):
    source, target, _ = synthetic.link_task(tmp_path, shared=200, extra=20)
    whole = sparqlcoref.link(source, target, **CLASSES)
    work, models = later_batches._judged, []
    monkeypatch.setattr(later_batches, "_judged", lambda m, b: models.append(m) or work(m, b))
    with pytest.raises(KeyboardInterrupt):
        sparqlcoref.link(
            source, target, options=sparqlcoref.RunOptions(progress=interrupt_at(160)), **CLASSES
        )
    if is_edited:
        append(source, "# edited\n")
    again = sparqlcoref.link(source, target, **CLASSES)
    assert (again.links, again.unlinked) == (whole.links, whole.unlinked)
    # A thread of the interrupted run may still be finishing its batch.
    assert sum(model is not models[0] for model in models) == (5 if is_edited else 2)


def test_a_much_smaller_target_points_out_the_sources_to_learn_from(tmp_path, small_batches):
    source, target, gold = synthetic.link_task(tmp_path, shared=30, extra=0)
    append(
        source,
        "".join(synthetic.member(f"x{n}", p) for n, p in enumerate(synthetic.people(900, 5))),
    )
    result = sparqlcoref.link(source, target, **CLASSES)
    assert set(result.pairs()) == gold
    assert result.learnt.seeds >= 20  # A random sample of 70 would hold two.

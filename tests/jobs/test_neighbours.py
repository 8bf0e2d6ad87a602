"""`link` uses the graph: neighbours are evidence, and propose candidates."""

import json
import random

import pytest

import sparqlcoref
from sparqlcoref import Correspondence, Decision, RunOptions, UsageError
from sparqlcoref.jobs.link.propagation import rounds, stage
from tests.support import cinema
from tests.support.cinema import CLASSES, A, B, Film, ours, pairs, theirs


def link(files, **options):
    return sparqlcoref.link(*files, **CLASSES, **options)


def keys(films):
    return [film.key for film in films if film.sides == "ab"]


def directors(count=30):
    return [f"d{n}" for n in range(count)]


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("stated", ["source", "target", "both"])
def test_directors_that_are_stated_to_be_the_same_tell_namesakes_apart(tmp_path, stated, inverse):
    films = cinema.films(titles=30)
    result = link(cinema.write(tmp_path, films, stated=stated, inverse=inverse))
    assert set(result.pairs()) == pairs(keys(films))


def test_the_stated_overlap_counts_what_the_neighbours_have_linked(tmp_path):
    films = cinema.films(titles=30)
    result = link(cinema.write(tmp_path, films, stated="source"))
    share = len(keys(films)) / sum("a" in film.sides for film in films)
    assert result.learnt.overlap == pytest.approx(share, abs=0.01)


def test_without_a_word_on_the_directors_namesakes_stay_unlinked(tmp_path):
    assert link(cinema.write(tmp_path, cinema.films(titles=30))).accepted == ()


def test_the_reason_names_the_neighbour(tmp_path):
    films = cinema.films(titles=30)
    names = {key: (f"Ann {key}", "") for key in directors()}
    result = link(cinema.write(tmp_path, films, names=names, stated="source"))
    reason = next(x.reason for x in result.accepted if x.source == ours("f0"))
    assert f'same helmer: "Ann d0" = {theirs("d0")} (owl:sameAs joins them)' in reason


def test_seeds_may_name_neighbours(tmp_path):
    films = cinema.films(titles=30)
    result = link(cinema.write(tmp_path, films), seeds=pairs(directors()))
    assert set(result.pairs()) == pairs(keys(films))
    assert not any("ignored" in note for note in result.notes)


def mixed():
    """Each director has three films with titles of their own, and one with a title of several."""
    shared = cinema.films(30, titles=10, seed=1)
    return [*cinema.films(), *(Film(f"s{f.key[1:]}", f.title, f.director) for f in shared)]


def test_nameless_directors_are_matched_by_their_other_films_and_not_published(tmp_path):
    result = link(cinema.write(tmp_path, mixed()))
    assert set(result.pairs()) == pairs(keys(mixed()))
    assert any("30 neighbours outside the class" in note for note in result.notes)


def test_neighbauthorsare_published_if_asked_for(tmp_path):
    result = link(cinema.write(tmp_path, mixed()), neighbours=True)
    assert set(result.pairs()) == pairs([*keys(mixed()), *directors()])
    reason = next(x.reason for x in result.accepted if x.source == ours("d0"))
    assert reason.startswith("both are values of helmer for ")


def test_a_refused_pair_of_neighbauthorssupports_nothing(tmp_path):
    refusal = Decision(ours("d0"), theirs("d0"), same=False)
    result = link(cinema.write(tmp_path, mixed()), decisions=[refusal], neighbours=True)
    assert (ours("d0"), theirs("d0")) not in result.pairs()
    assert (ours("d1"), theirs("d1")) in result.pairs()


@pytest.mark.parametrize("seed", range(3))
def test_another_film_by_the_same_director_does_not_stand_in(tmp_path, seed):
    films = cinema.films(150, seed=seed)
    for film in films[90:]:
        film.sides = "a" if film in films[90:120] else "b"
    result = link(cinema.write(tmp_path, films, stated="source"))
    assert set(result.pairs()) == pairs(keys(films))


def test_a_namesake_by_another_director_does_not_stand_in(tmp_path):
    films = cinema.films()
    remakes = [
        Film(f"{side}{n}", f"Remade {title}", f"d{n + 10 * (side == 'b')}", sides=side)
        for n, title in enumerate(["Tovalu", "Pirenda", "Kosmiru"])
        for side in "ab"
    ]
    result = link(cinema.write(tmp_path, [*films, *remakes], stated="source"))
    assert set(result.pairs()) == pairs(keys(films))
    said = [*(x.reason for x in result.possible), *(one.reason for one in result.unlinked)]
    assert sum("another director than" in reason for reason in said) == 3


@pytest.mark.parametrize("scan_budget", [0, 100_000])
def test_links_spread_along_a_chain_to_things_whose_names_share_nothing(tmp_path, scan_budget):
    films, steps = cinema.series(), []
    options = RunOptions(progress=lambda step, done, _: steps.append((step, done)))
    result = link(cinema.write(tmp_path, films), scan_budget=scan_budget, options=options)
    assert set(result.pairs()) == pairs(keys(films))
    assert ("Following the neighbours", len(films)) in steps


def test_two_pairs_with_nothing_but_each_other_are_not_linked(tmp_path):
    dice, films = random.Random(5), cinema.series()
    island = [
        Film("x0", cinema.name(dice), "d90", cinema.sign(dice)),
        Film("x1", cinema.name(dice), "d90", cinema.sign(dice), follows="x0"),
    ]
    result = link(cinema.write(tmp_path, [*films, *island]))
    assert set(result.pairs()) == pairs(keys(films))


def test_later_batches_give_the_same_links(tmp_path, small_batches):
    films = cinema.series(count=40, length=5)
    assert set(link(cinema.write(tmp_path, films)).pairs()) == pairs(keys(films))


def test_a_spent_budget_keeps_the_links_so_far_and_says_so(tmp_path, start_store):
    films = cinema.series()
    urls = [start_store("oxigraph", {file: ""}) for file in cinema.write(tmp_path, films)]
    whole = link(urls, scan_budget=0, options=RunOptions(cache=False))
    options = RunOptions(cache=False, max_requests=whole.cost.requests - 12)
    cut = link(urls, scan_budget=0, options=options)
    assert any("not followed to the end" in gap for gap in cut.gaps)
    assert pairs(keys(films[::6])) <= set(cut.pairs()) < set(whole.pairs())


def whole_graphs(folder):
    """Some directors bear the title of a film."""
    dice, films = random.Random(2), mixed()
    names = {key: (cinema.name(dice),) * 2 for key in directors()}
    names |= {f"d{n}": (films[n + 40].title,) * 2 for n in range(5)}
    return cinema.write(folder, films, names=names, inverse=True, typed=True)


def test_all_classes_are_linked_in_one_run_and_aligned(tmp_path):
    result = sparqlcoref.link(*whole_graphs(tmp_path), all_classes=True)
    assert set(result.pairs()) == pairs([*keys(mixed()), *directors()])
    found = {(one.kind, one.source, one.target) for one in result.learnt.alignment}
    label = "http://www.w3.org/2000/01/rdf-schema#label"
    assert found == {
        ("class", f"{A}Film", f"{B}Movie"),
        ("class", f"{A}Person", f"{B}Human"),
        ("property", label, label),
        ("property", f"{A}director", f"^{B}made"),
    }
    assert Correspondence("class", f"{A}Film", f"{B}Movie", 120, 1, 1) in result.learnt.alignment


def test_the_command_shows_and_writes_the_alignment(tmp_path, cli):
    files, out = whole_graphs(tmp_path), tmp_path / "links.json"
    ran = cli("link", *files, "--all-classes", "-o", out)
    assert ran.exit_code == 0
    assert f"{A}Person" in ran.output.partition("Alignment")[2]
    first = json.loads(out.read_text())["learnt"]["alignment"][0]
    assert (first["kind"], first["source"], first["links"]) == ("class", f"{A}Film", 120)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"all_classes": True}, "--all-classes or --source-class"),
        ({"neighbours": True, "method": "paths"}, "--neighbours needs --method auto"),
    ],
)
def test_options_that_do_not_go_together_are_refused(tmp_path, options, message):
    with pytest.raises(UsageError, match=message):
        link(cinema.write(tmp_path, cinema.films()), **options)


def test_home_pages_are_no_neighbours(turtle):
    dice, steps = random.Random(0), []
    names = [cinema.name(dice) for _ in range(20)]
    a, b = (
        turtle(
            "".join(
                f':{k}{n} a :{k} ; rdfs:label "{x}" ; foaf:page <http://{n}.example/> .\n'
                for n, x in enumerate(names)
            )
        )
        for k in "AB"
    )
    result = sparqlcoref.link(
        a, b, options=RunOptions(progress=lambda step, *_: steps.append(step))
    )
    assert len(result.accepted) == 20
    assert "Reading the neighbours" not in steps


def test_siblings_that_share_every_neighbour_are_not_linked(tmp_path):
    """Each side has another part of each series, and no decoy shows that such parts exist."""
    films = cinema.films(60, directors=60)
    parts = [
        Film(f"{side}{n}", f"{film.title} {word}", film.director, follows=film.key, sides=side)
        for n, film in enumerate(films)
        for side, word in (("a", "Returns"), ("b", "Forever"))
    ]
    again = [
        Film(f"g{n}", f"{f.title} Begins", f.director, follows=f.key) for n, f in enumerate(films)
    ]
    result = link(cinema.write(tmp_path, [*films, *parts, *again], stated="source"))
    assert set(result.pairs()) == pairs(keys([*films, *again]))


def test_long_chains_are_not_fitted_to_each_other_out_of_step(tmp_path):
    films = cinema.series(count=30, length=10, seed=2)
    result = link(cinema.write(tmp_path, films, stated="target"), scan_budget=0)
    assert set(result.pairs()) == pairs(keys(films))


def test_neighbauthorswith_equal_names_are_enough_to_start_from(turtle):
    """No author's name says anything, and the target is not scanned."""
    dice, authors, writers = random.Random(7), [], []
    for n in range(40):
        authors.append(f':a{n} a :Author ; rdfs:label "{cinema.name(dice)}"@en .')
        writers.append(f':b{99 - n} a :Writer ; rdfs:label "{cinema.sign(dice)}"@zh .')
        for k in range(3):
            title = f"{cinema.name(dice)} {cinema.name(dice)}"
            authors.append(f':p{n}{k} rdfs:label "{title}" ; :by :a{n} .')
            writers.append(f':b{99 - n} :wrote :q{k}{n} . :q{k}{n} rdfs:label "{title}" .')
    files = turtle("\n".join(authors)), turtle("\n".join(writers))
    x = "http://x.example/"
    result = sparqlcoref.link(
        *files, source_class=f"{x}Author", target_class=f"{x}Writer", scan_budget=0
    )
    assert set(result.pairs()) == {(f"{x}a{n}", f"{x}b{99 - n}") for n in range(40)}


def test_a_chain_that_outlasts_the_rounds_is_a_gap(tmp_path, monkeypatch):
    for module in (rounds, stage):
        monkeypatch.setattr(module, "MOST_ROUNDS", 3)
    result = link(cinema.write(tmp_path, cinema.series(length=10)))
    assert any("still gave new links after 3 rounds" in gap for gap in result.gaps)

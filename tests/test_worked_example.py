"""The figures of docs/example.md are those of the run that the page describes."""

import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import sparqlcoref
from sparqlcoref.judging.estimation.mixture import NAMESAKE, SIBLING
from sparqlcoref.judging.model import MatchModel
from sparqlcoref.values.levels import Level

PAGE = (Path(__file__).parent.parent / "docs/example.md").read_text(encoding="utf-8")
TOWN, CITY = "https://example.org/town/", "http://guide.example/city/"
CORDOBA, IN_SPAIN = (f"{TOWN}t8", f"{CITY}4"), (f"{TOWN}t8", f"{CITY}3")
OSLO, LONDON = (f"{TOWN}t1", f"{CITY}11"), (f"{TOWN}t7", f"{CITY}8")
FIELDS = ("Name", "Position", "Country")


def rounded(figure):
    """What the figure may stand for. The zeros that end a whole number are rounding too."""
    whole, _, decimals = figure.replace(",", "").partition(".")
    unit = 10.0 ** -len(decimals) if decimals else 10 ** (len(whole) - len(whole.rstrip("0")))
    return pytest.approx(float(figure.replace(",", "")), abs=unit / 2)


def page_says(text):
    """The figures that the page has where `text` has {}."""
    pattern = r"([-+]?\d+(?:,\d{3})*(?:\.\d+)?)".join(map(re.escape, text.split("{}")))
    found = re.search(pattern, PAGE)
    assert found, f"docs/example.md no longer says: {text}"
    return [rounded(figure) for figure in found.groups()]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The page's link, with the model and the pairs that it scored."""
    rows = shlex.split(re.search(r"^\$ printf '%s\\n' (.*) > towns.csv$", PAGE, re.M)[1])
    (table := tmp_path / "towns.csv").write_text("\n".join(rows), encoding="utf-8")
    scored, score = [], MatchModel.score

    def recorded(model, pairs, *args, **options):
        scored.append((model, pairs, score(model, pairs, *args, **options)))
        return scored[-1][-1]

    monkeypatch.setattr(MatchModel, "score", recorded)
    source = sparqlcoref.Endpoint(str(table), table=sparqlcoref.TableOptions(base=TOWN))
    result = sparqlcoref.link(source, "demo", target_class="schema:City")
    model, pairs, scores = scored[-1]
    return SimpleNamespace(
        links={(link.source, link.target): link for link in result.links},
        odds=dict(zip(pairs.iris, np.exp(scores.log_odds), strict=True)),
        mixture=model.mixture,
        pairs=pairs,
        patterns=model.comparer.patterns(pairs),
        n=list(pairs.iris).index(CORDOBA),
    )


def test_the_candidates_levels_and_weights_are_the_page_s(run):
    patterns, mixture, n = run.patterns, run.mixture, run.n
    assert [mixture.targets] == page_says("Over all rows, {} cities are candidates")
    assert {b for a, b in run.odds if a == CORDOBA[0]} == {f"{CITY}{k}" for k in (3, 4, 17)}
    m, u, weights = patterns.at(mixture.m)[n], patterns.u[n], patterns.weights(mixture.m)[n]
    for f, field in enumerate(FIELDS):
        level = Level(patterns.levels[n, f]).name.lower()
        assert re.search(rf"^\| {field} \|[^|]+\|[^|]+\| {level} \|", PAGE, re.M)
        assert [m[f], u[f], weights[f]] == page_says(f"| {field} | {{}} | {{}} | {{}} |")
    assert [weights.sum()] == page_says("| Sum | | | {} |")
    assert [1 / u[0]] == page_says("So u is 1 / {}.")
    assert [mixture.priors.match[2, Level.UNRELATED]] == page_says("the prior is {}.")
    assert [one.weight for one in run.links[CORDOBA].evidence] == page_says(
        "bars of {} for the position, {} for the name and {} for the country"
    )


def test_the_page_s_scores_add_up_to_the_probability_of_the_link(run):
    patterns, mixture, n = run.patterns, run.mixture, run.n
    prior, ratio = mixture.odds / mixture.targets, patterns.ratios(mixture.m)[n]
    assert [prior] == page_says("for one city are 3.50 / 9.12 = {}.")
    assert [prior, ratio, prior * ratio] == page_says("is the match** | {} | {} | **{}** |")

    against = []
    for kind, share, likelihood in (
        ("sibling", SIBLING, patterns.ratios(mixture.stand_in_siblings)[n]),
        ("namesake", NAMESAKE, patterns.names_alone.ratios(mixture.priors.namesake)[n]),
    ):
        presumed = prior * mixture.stand_ins[share]
        against.append(presumed * likelihood)
        assert [presumed, likelihood, against[-1]] == page_says(
            f"a {kind} that stands in for the missing counterpart | {{}} | {{}} | {{}} |"
        )
    found = mixture.likelihoods(patterns)
    others = (run.pairs.i == run.pairs.i[n]) & (np.arange(len(patterns)) != n)
    for row, score in {
        "any of the three kinds": found.related[n],
        "a lookalike or a stand-in": (found.related + mixture.odds * found.stand_ins)[others].sum(),
        "unrelated to the row": 1 - mixture.shares.sum(),
    }.items():
        against.append(score)
        assert [score] == page_says(f"{row} | | | {{}} |")
    assert [sum(against)] == page_says("in all** | | | **{}** |")

    odds, confidence = prior * ratio / sum(against), run.links[CORDOBA].confidence
    assert confidence == pytest.approx(odds / (1 + odds), abs=1e-4)
    assert [prior * ratio, sum(against), odds] == page_says("match are {} / {} = {}.")
    assert [odds, odds, confidence] == page_says("probability is {} / (1 + {}) = **{}**")
    assert [confidence] == page_says("with a probability of {}:")


def test_the_other_pairs_that_the_page_mentions_have_its_figures(run):
    oslo, london = run.links[OSLO], run.odds[LONDON]
    assert [sum(one.weight for one in oslo.evidence), oslo.confidence] == page_says(
        "weights that sum to {}, also gets only {}."
    )
    assert [run.odds[IN_SPAIN]] == page_says("By the same steps, its odds are {}.")
    assert [london, london / (1 + london)] == page_says(
        "each with odds of {}. Alone, either would be accepted at {}."
    )
    assert [run.links[LONDON].confidence] == page_says("both are right raises this to {},")
    assert run.links[LONDON].status == "possible"

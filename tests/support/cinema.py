"""Invented films and their makers in two graphs, in which things can be told apart only by neighbours."""

import random
from dataclasses import dataclass

from sparqlcoref.model.vocabulary import LABEL, SAME_AS, TYPE

A, B = "http://reels.example/", "http://archive.example/"
CLASSES = {"source_class": f"{A}Film", "target_class": f"{B}Movie"}


def word(dice, syllables=3):
    pairs = (dice.choice("bdfgklmnprstvz") + dice.choice("aeiou") for _ in range(syllables))
    return "".join(pairs).title()


def name(dice):
    return f"{word(dice, 2)} {word(dice)}"


def sign(dice):
    """A name in a script that shares nothing with the other side's."""
    return "".join(chr(dice.randrange(0x4E00, 0x5E00)) for _ in range(4))


def ours(key):
    return f"{A}id/{sum(map(ord, key[0])) * 100_003 + int(key[1:]) * 7}"


def theirs(key):
    return f"{B}item/{sum(map(ord, key[0])) * 200_003 + int(key[1:]) * 7919 % 10_007}"


def pairs(keys):
    return {(ours(key), theirs(key)) for key in keys}


@dataclass
class Film:
    key: str
    title: str
    director: str
    other_title: str = ""
    """The target's, if it differs. It is tagged as Chinese."""
    follows: str = ""
    sides: str = "ab"


def films(count=90, directors=30, titles=None, seed=0):
    """With a few `titles`, each is that of several films by different directors."""
    dice = random.Random(seed)
    names = [name(dice) for _ in range(titles or count)]
    return [
        Film(f"f{n}", names[n * len(names) // count], f"d{n % directors}") for n in range(count)
    ]


def write(folder, some, *, names=None, stated="", inverse=False, typed=False):
    """The two files. `names` gives directors their two names.

    `stated` says who joins the directors: the "source", the "target", or "both" by a third IRI. With
    `inverse`, the target's directors point at their films.
    """
    a, b = [], []
    for film in some:
        x, y = ours(film.key), theirs(film.key)
        if "a" in film.sides:
            a += [f"<{x}> <{TYPE}> <{A}Film>", f'<{x}> <{LABEL}> "{film.title}"@en']
            a += [f"<{x}> <{A}director> <{ours(film.director)}>"]
            a += [f"<{x}> <{A}follows> <{ours(film.follows)}>"] if film.follows else []
        if "b" in film.sides:
            title = f'"{film.other_title}"@zh' if film.other_title else f'"{film.title}"@en'
            maker = theirs(film.director)
            b += [f"<{y}> <{TYPE}> <{B}Movie>", f"<{y}> <{LABEL}> {title}"]
            b += [f"<{maker}> <{B}made> <{y}>" if inverse else f"<{y}> <{B}helmer> <{maker}>"]
            b += [f"<{theirs(film.follows)}> <{B}next> <{y}>"] if film.follows else []
    for key in sorted({film.director for film in some}):
        x, y, third = ours(key), theirs(key), f"http://register.example/{key}"
        a += {"source": [f"<{x}> <{SAME_AS}> <{y}>"], "both": [f"<{x}> <{SAME_AS}> <{third}>"]}.get(
            stated, []
        )
        b += {"target": [f"<{y}> <{SAME_AS}> <{x}>"], "both": [f"<{y}> <{SAME_AS}> <{third}>"]}.get(
            stated, []
        )
        for lines, iri, label, cls in zip(
            (a, b),
            (x, y),
            (names or {}).get(key, ("", "")),
            (f"{A}Person", f"{B}Human"),
            strict=True,
        ):
            lines += [f'<{iri}> <{LABEL}> "{label}"'] * bool(label) + [
                f"<{iri}> <{TYPE}> <{cls}>"
            ] * typed
    files = folder / "reels.nt", folder / "archive.nt"
    for file, lines in zip(files, (a, b), strict=True):
        file.write_text("".join(f"{line} .\n" for line in lines), encoding="utf-8")
    return files


def series(count=30, length=6, seed=0):
    """Series of which only the first two films have one title on both sides."""
    dice = random.Random(seed)
    some = [Film(f"f{n}", name(dice), f"d{n // length}") for n in range(count * length)]
    for n, film in enumerate(some):
        film.follows = f"f{n - 1}" if n % length else ""
        film.other_title = sign(dice) if n % length > 1 else ""
    return some

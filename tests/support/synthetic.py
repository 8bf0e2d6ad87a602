"""Invented people in two vocabularies, with typing errors, and the links between them."""

import random

SOURCE, TARGET = "http://club.example/", "http://census.example/"
CLASSES = {"source_class": f"{SOURCE}Member", "target_class": f"{TARGET}Resident"}
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def people(count, seed=0):
    dice = random.Random(seed)

    def word(syllables):
        return "".join(
            dice.choice("bdfgklmnprstvz") + dice.choice("aeiou") for _ in range(syllables)
        )

    given, towns = ([word(n).title() for _ in range(25)] for n in (2, 3))
    return [
        {
            "name": f"{dice.choice(given)} {word(3).title()}",
            "born": f"{dice.randint(1930, 2005)}-{dice.randint(1, 12):02}-{dice.randint(2, 28):02}",
            "phone": f"{dice.randint(200, 999)}-{dice.randint(1000, 9999)}-{dice.randint(100, 999)}",
            "street": f"{dice.randint(1, 99)} {word(3).title()} Road",
            "town": dice.choice(towns),
        }
        for _ in range(count)
    ]


def mistyped(person, dice):
    """The record with one character of one field changed, and sometimes a field missing."""
    copy = dict(person)
    field = dice.choice(["name", "phone", "street"])
    at = dice.randrange(1, len(copy[field]) - 1)
    copy[field] = copy[field][:at] + "x" + copy[field][at + 1 :]
    if dice.random() < 0.2:
        del copy["phone"]
    return copy


def member(number, person):
    iri = f"<{SOURCE}m/{number}>"
    facts = [f'{iri} <{SOURCE}{field}> "{value}" .' for field, value in person.items()]
    return "\n".join([f"{iri} {_TYPE} <{SOURCE}Member> .", *facts, ""])


def resident(number, person):
    """Other property names, a language tag, and the address one resource away."""
    iri, home = f"<{TARGET}r/{number}>", f"<{TARGET}h/{number}>"
    lines = [
        f"{iri} {_TYPE} <{TARGET}Resident> .",
        f'{iri} <{TARGET}fullName> "{person["name"]}"@en .',
        f'{iri} <{TARGET}birthDate> "{person["born"]}"^^<http://www.w3.org/2001/XMLSchema#date> .',
        f"{iri} <{TARGET}address> {home} .",
        f"{home} {_TYPE} <{TARGET}Home> .",
        f'{home} <{TARGET}line> "{person["street"]}" .',
        f'{home} <{TARGET}locality> "{person["town"]}" .',
    ]
    if "phone" in person:
        lines.append(f'{iri} <{TARGET}tel> "{person["phone"]}" .')
    return "\n".join([*lines, ""])


def link_task(folder, shared=60, extra=15, copies=1):
    """A source file, a target file and the gold. Each side has `extra` people of its own."""
    dice, everyone = random.Random(1), people(shared + 2 * extra)
    source, target = folder / "club.nt", folder / "census.nt"
    source.write_text("".join(member(n, p) for n, p in enumerate(everyone[: shared + extra])))
    listed = [(n, c) for n in range(shared) for c in range(copies)]
    listed += [(n, 0) for n in range(shared + extra, len(everyone))]
    target.write_text("".join(resident(f"{n}-{c}", mistyped(everyone[n], dice)) for n, c in listed))
    gold = {(f"{SOURCE}m/{n}", f"{TARGET}r/{n}-{c}") for n, c in listed if n < shared}
    return source, target, gold


def dedupe_task(folder, duplicated=40, single=40):
    """A file in which some people have two or three records, and the clusters of those."""
    dice, text, clusters = random.Random(2), "", set()
    for n, person in enumerate(people(duplicated + single)):
        copies = [mistyped(person, dice) for _ in range(1 + n % 2 if n < duplicated else 0)]
        text += "".join(member(f"{n}-{c}", p) for c, p in enumerate([person, *copies]))
        if copies:
            clusters.add(tuple(f"{SOURCE}m/{n}-{c}" for c in range(len(copies) + 1)))
    (folder / "club.nt").write_text(text)
    return folder / "club.nt", clusters

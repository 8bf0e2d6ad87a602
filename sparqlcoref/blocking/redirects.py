"""Replacing a redirect among the candidates by the thing that it leads to."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from sparqlcoref.identity.constraints import redirect_of
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.model.vocabulary import TITLES


class Followed(NamedTuple):
    leads_to: dict[str, str]
    """Each redirect, with its target."""
    targets: dict[str, Entity]
    """With the redirects' titles among their aliases."""


def follow_redirects(
    candidates: Iterable[Entity], describe: Callable[[set[str]], Mapping[str, Entity]]
) -> Followed:
    """`describe` gives the targets, or those of them that are wanted. A chain is not followed."""
    redirects = [(c, to) for c in candidates if (to := redirect_of(c)) and is_valid_iri(to)]
    leads_to = {redirect.iri: to for redirect, to in redirects}
    targets = dict(describe(set(leads_to.values()) - leads_to.keys())) if leads_to else {}
    for redirect, to in redirects:
        if to in targets:
            targets[to] = targets[to].with_aliases(redirect.objects(TITLES))
    return Followed(leads_to, targets)

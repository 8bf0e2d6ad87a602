"""The things that bear one name, exactly or roughly, for `search`."""

from sparqlcoref.blocking.postings import posting_lists
from sparqlcoref.blocking.spellings import probes
from sparqlcoref.model.terms import Literal
from sparqlcoref.model.vocabulary import TITLES
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import NAMES_IN_A_STORE, Store

_MOST = 200


def exactly_named(store: Store, name: str, language: str) -> tuple[set[str], bool]:
    """The bearers of the name's likely spellings, and whether one has too many to list."""
    terms = [probe.term for probe in probes(Literal(name, "", language))]
    postings, crowded = posting_lists(store, terms, _MOST)
    return {subject for some in postings.values() for _, subject in some}, bool(crowded)


def named(store: Store, name: str, language: str, run: Run) -> set[str]:
    exact, crowded = exactly_named(store, name, language)
    loose = list(store.search([name], _MOST, language=language).values())
    if not store.has_text_index and (not exact or not store.is_remote or crowded):
        loose += (store.scan_names(name.strip(), p, _MOST + 1) for p in sorted(TITLES))
        if store.is_remote:
            run.note(
                f"Without a text index, only the first {NAMES_IN_A_STORE:,} names of {store.name} are "
                "searched for other spellings."
            )
    if crowded or any(len(some) > _MOST for some in loose):
        run.note(f"{store.name} has more matches than were ranked. Try a longer name.")
    return exact.union(*loose)

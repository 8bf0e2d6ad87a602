"""Kinds of thing that do not overlap, and their top classes in well-known vocabularies."""

from collections.abc import Collection

from sparqlcoref.model.prefixes import PREFIXES
from sparqlcoref.model.terms import local_name

_REALMS = {
    "person": "Person Human Q5",
    "organism": "Animal Mammal Bird Fish Insect Plant Species Taxon Eukaryote Q16521",
    "place": "Place City Town Village Settlement Country Feature River Mountain Q515 Q486972",
    "organisation": "Organization Organisation Company Corporation Band Brand Q43229 Q4830453",
    "work": "Film Movie Book Album MusicAlbum Song MusicRecording Novel Q11424 Q482994 Q571",
    "software": "Software SoftwareApplication Q7397",
    "vehicle": "Car Automobile Vehicle Aircraft Q3231690",
}
_REALM_OF = {name: realm for realm, names in _REALMS.items() for name in names.split()}
# In an unknown vocabulary a class's whole name is a hint, unless the word has other senses.
_AMBIGUOUS = frozenset({"Plant", "Feature", "Settlement", "Band", "Brand", "Vehicle", "Species"})
_WELL_KNOWN = tuple(PREFIXES.values())


def realms_of(types: Collection[str]) -> dict[str, str]:
    """Each realm that one of the classes heads, with that class."""
    return {
        _REALM_OF[name]: cls
        for cls in sorted(types, reverse=True)
        if (name := local_name(cls)) in _REALM_OF
        if name not in _AMBIGUOUS or cls.startswith(_WELL_KNOWN)
    }

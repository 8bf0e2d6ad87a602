"""The IRI under which a store has what a person has typed or pasted."""

import re
from collections.abc import Collection
from urllib.parse import quote, unquote

from sparqlcoref.model import wikibase
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import escape_iri, is_iri, is_valid_iri
from sparqlcoref.model.vocabulary import ABOUT
from sparqlcoref.sources.files.row_identity import row_number
from sparqlcoref.sources.files.tables import row_iri
from sparqlcoref.sources.presence import untyped
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_ARTICLE = re.compile(r"https?://([a-z-]+)\.(?:m\.)?wikipedia\.org/wiki/([^?#]+).*")
_PARTS = re.compile(r"https?(://[^/]+/)([^#]*)(#.*)?")
_TOPIC, _TOPIC_OF = expand("foaf:primaryTopic"), expand("foaf:isPrimaryTopicOf")
# What is left unescaped by browsers, by MediaWiki, and by DBpedia before 2012.
_UNESCAPED = ("/:@!$&'()*+,;=?", "/:@!$()*,;", "/:")


def full_iri(name: str, store: Store, run: Run) -> str:
    """The IRI for a row's id or number, a prefixed name, a page's address, or a Wikibase's Q-number."""
    if rows := store.rows:
        iri = name if name.startswith(rows.base) else row_iri(rows.base, name)
        number = row_number(iri) if rows.is_minted and iri.startswith(rows.base) else None
        is_free = iri not in rows.numbers and all(iri != row.iri for row in rows.retired)
        return rows.iris[number - 1] if number and number <= len(rows.iris) and is_free else iri
    if wikibase.is_item_id(name) and store.schema.is_wikibase:
        return f"{store.schema.instance_of.partition('prop/direct/')[0]}entity/{name}"
    if "://" not in name:
        return run.iri(name) if ":" in name else name
    try:
        return run.iri(name)
    except UsageError:  # Stores hold IRIs that are not valid.
        return name


def is_article(iri: str) -> bool:
    return _ARTICLE.fullmatch(iri) is not None


def as_stored(iris: Collection[str], store: Store) -> dict[str, str]:
    """For those that the store does not have as they stand, its own IRI or else an empty string."""
    doubted = sorted({*untyped(iris, store), *filter(is_article, iris)})
    pages = {iri: _pages(iri) for iri in doubted if is_article(iri)}
    topics = _topics({page for some in pages.values() for page in some}, store)
    guesses = {
        iri: [
            *(topics[page] for page in pages.get(iri, ()) if page in topics),
            *(_resources(iri) if iri in pages else ()),
            *_spellings(iri),
        ]
        for iri in doubted
    }
    said = store.outgoing({x for some in guesses.values() for x in some if is_valid_iri(x)}, each=1)
    found = {
        iri: next((x for x in some if is_valid_iri(x) and said.get(x) != []), "")
        for iri, some in guesses.items()
    }
    return {iri: own for iri, own in found.items() if own != iri}


def _spellings(iri: str) -> list[str]:
    """Itself first, and then with the other scheme and with more or less of it percent-encoded."""
    if not (parts := _PARTS.fullmatch(iri)):
        return [iri]
    host, path, fragment = parts.groups(default="")
    plain = unquote(path)
    paths = path, escape_iri(plain), *(quote(plain, safe) for safe in _UNESCAPED)
    schemes = ("https", "http") if iri.startswith("https") else ("http", "https")
    return list(dict.fromkeys(f"{s}{host}{p}{fragment}" for s in schemes for p in paths))


def _title(article: str) -> tuple[str, str]:
    parts = _ARTICLE.fullmatch(article)
    assert parts
    return parts[1], parts[2].replace(" ", "_").replace("%20", "_")


def _pages(article: str) -> list[str]:
    return _spellings("https://{}.wikipedia.org/wiki/{}".format(*_title(article)))


def _resources(article: str) -> list[str]:
    language, title = _title(article)
    return _spellings(f"http://{f'{language}.' * (language != 'en')}dbpedia.org/resource/{title}")


def _topics(pages: Collection[str], store: Store) -> dict[str, str]:
    """What each page is about, in Wikidata's way of saying it or in DBpedia's."""
    if not pages:
        return {}
    stated = (
        *store.outgoing(pages, [ABOUT, _TOPIC]).items(),
        *store.holders(pages, [_TOPIC_OF]).items(),
    )
    return {str(page): x for page, edges in stated for _, x in edges or () if is_iri(x)}

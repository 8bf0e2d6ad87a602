"""The jobs about a store itself: what it can do, and which of its properties go together."""

from sparqlcoref.model.options import CLASS_SAMPLE, SMALLEST_CLASS, RunOptions, check_range
from sparqlcoref.model.results import Capabilities, Profile
from sparqlcoref.papers.objectcoref import combinations
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.profiles import save_profile
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql import probing
from sparqlcoref.sources.web import Web


def probe(endpoint: EndpointLike, *, options: RunOptions | None = None) -> Capabilities:
    """Find a store's engine and row cap, whether text search works, and graphs it hides.

    >>> probe("demo").text_search
    False
    """
    with Run(options) as run:
        store = connect(endpoint, run)
        store.client.shelf = None  # A probe is about the store as it is now.
        engine, cap = store.client.exchange.dialect.name, probing.row_cap(store.client)
        store.text_search.try_api()
        text, graphs = store.has_text_index, probing.hidden_graphs(store.client)
        answers = {"row_cap": cap, "text_search": text, "hidden_graphs": graphs}
        return Capabilities(
            endpoint=store.name,
            engine=engine,
            row_cap=cap or None,
            rows_tried=probing.ROWS_TRIED,
            text_search=bool(text),
            hidden_graphs=tuple(graphs or ()),
            unknown=tuple(name for name, answer in answers.items() if answer is None),
            **run.remarks(),
        )


def profile(
    endpoint: EndpointLike,
    *,
    smallest_class: int = SMALLEST_CLASS,
    class_sample: int = CLASS_SAMPLE,
    dereference: bool = False,
    options: RunOptions | None = None,
) -> Profile:
    """Mine a store's frequent property combinations, and save them for later runs of `resolve`.

    With `dereference`, ranges are also read from the properties' own vocabularies.
    """
    check_range("smallest_class", smallest_class, 1)
    check_range("class_sample", class_sample, 1)
    with Run(options) as run:
        web = Web.open(endpoint, run, dereference)
        entities = combinations.class_sample(web, smallest_class, class_sample)
        if not entities:
            run.note(
                f"No class has {smallest_class} members; see --smallest-class.{web.graph_hint()}"
            )
        frequent = combinations.frequent(entities)
        ranges = combinations.declared_ranges(web, sorted({p for pair in frequent for p in pair}))
        kept = combinations.refined(entities, frequent, ranges)
        # Later runs would use a partial profile without a word.
        path = save_profile(web.endpoints[0], kept) if run.complete else ""
        return Profile(
            endpoint=web.names[0],
            sampled=len(entities),
            combinations=tuple(kept),
            path=str(path),
            **run.remarks(),
        )

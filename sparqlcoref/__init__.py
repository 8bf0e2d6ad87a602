"""Find which IRIs denote the same thing, by asking SPARQL endpoints.

Everything in `__all__` is public and stays compatible; the subpackages are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sparqlcoref.model.errors import (
    BudgetError,
    DataError,
    EndpointError,
    InputError,
    SparqlCorefError,
    UsageError,
)
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.options import KernelOptions, ObjectCorefOptions, PathOptions, RunOptions
from sparqlcoref.model.results import (
    Added,
    AddedValue,
    Capabilities,
    Cluster,
    Column,
    Combination,
    Correspondence,
    Cost,
    Evaluation,
    Hit,
    Learnt,
    Link,
    Profile,
    Result,
    SearchResult,
    Status,
    Unlinked,
    Weight,
)
from sparqlcoref.model.upkeep import (
    Candidate,
    Change,
    Coverage,
    Decision,
    History,
    Publication,
    Row,
)
from sparqlcoref.model.version import __version__
from sparqlcoref.sources.endpoint import Endpoint, FoafProfiles, TableOptions

if TYPE_CHECKING:
    from sparqlcoref.formats.annotating import annotate
    from sparqlcoref.formats.loading import read_result
    from sparqlcoref.formats.reading import read_decisions, read_links
    from sparqlcoref.formats.writing import write
    from sparqlcoref.jobs.audit import audit
    from sparqlcoref.jobs.dedupe import dedupe
    from sparqlcoref.jobs.evaluate import evaluate
    from sparqlcoref.jobs.inspect import probe, profile
    from sparqlcoref.jobs.link import link
    from sparqlcoref.jobs.resolve import explain, resolve
    from sparqlcoref.jobs.search import search

__all__ = [
    "Added",
    "AddedValue",
    "BudgetError",
    "Candidate",
    "Capabilities",
    "Change",
    "Cluster",
    "Column",
    "Combination",
    "Correspondence",
    "Cost",
    "Coverage",
    "DataError",
    "Decision",
    "Endpoint",
    "EndpointError",
    "Evaluation",
    "Evidence",
    "FoafProfiles",
    "History",
    "Hit",
    "InputError",
    "KernelOptions",
    "Kind",
    "Learnt",
    "Link",
    "ObjectCorefOptions",
    "PathOptions",
    "Profile",
    "Publication",
    "Result",
    "Row",
    "RunOptions",
    "SearchResult",
    "SparqlCorefError",
    "Status",
    "TableOptions",
    "Unlinked",
    "UsageError",
    "Weight",
    "__version__",
    "annotate",
    "audit",
    "dedupe",
    "evaluate",
    "explain",
    "link",
    "probe",
    "profile",
    "read_decisions",
    "read_links",
    "read_result",
    "resolve",
    "search",
    "write",
]

# Imported on first use, so that `--help` and `resolve` do not wait for the numeric libraries.
_HOMES = {
    "annotate": "formats.annotating",
    "audit": "jobs.audit",
    "dedupe": "jobs.dedupe",
    "evaluate": "jobs.evaluate",
    "explain": "jobs.resolve",
    "link": "jobs.link",
    "probe": "jobs.inspect",
    "profile": "jobs.inspect",
    "read_decisions": "formats.reading",
    "read_links": "formats.reading",
    "read_result": "formats.loading",
    "resolve": "jobs.resolve",
    "search": "jobs.search",
    "write": "formats.writing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sparqlcoref' has no attribute {name!r}")
        return getattr(import_module(f"sparqlcoref.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__

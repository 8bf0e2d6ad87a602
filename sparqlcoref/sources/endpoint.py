"""What a user says about a store: where it is, which graphs, how to log in, how gently to ask."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import (
    TYPE_CHECKING,
    Any,
    Literal,
    Protocol,
    TypeAlias,
    TypeGuard,
    Union,
    cast,
    runtime_checkable,
)
from urllib.parse import unquote, urlsplit

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.options import check_choice, check_range
from sparqlcoref.sources.files.text_files import read_bytes
from sparqlcoref.sources.net.policies import policy_of

if TYPE_CHECKING:
    from rdflib import Graph
    from SPARQLWrapper import SPARQLWrapper

AuthScheme: TypeAlias = Literal["auto", "basic", "digest"]
DateOrder: TypeAlias = Literal["auto", "dmy", "mdy"]
DecimalMark: TypeAlias = Literal["auto", ".", ","]
EndpointLike: TypeAlias = Union[
    str, os.PathLike[str], "Endpoint", "SPARQLWrapper", "DataFrame", "Graph"
]

DEMO_FILE = Path(__file__).with_name("demo.ttl")
_DAY = 86_400.0


@runtime_checkable
class DataFrame(Protocol):
    """Of pandas or Polars."""

    @property
    def columns(self) -> Any: ...

    @property
    def dtypes(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class Held:
    """A data frame, a graph, or what came from standard input, in the place of a file."""

    name: str
    content: bytes | DataFrame = field(repr=False)

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def is_graph(given: object) -> TypeGuard["Graph"]:
    """Whether it is an rdflib graph. Whoever has one has imported rdflib."""
    return "rdflib" in sys.modules and isinstance(given, sys.modules["rdflib"].Graph)


def _held_graph(graph: "Graph") -> Held:
    if not graph.context_aware:
        return Held("graph", graph.serialize(format="nt", encoding="utf-8"))
    return Held("graph", graph.serialize(format="trig", encoding="utf-8"))


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How to read a table. What is left out is worked out from the file.

    `sheet` is a workbook's sheet, by name or by number from 1. The columns in `ignore` are kept out of
    the matching, and `map` says which property a column is.
    """

    id_column: str | None = None
    base: str | None = None
    date_order: DateOrder = "auto"
    decimal: DecimalMark = "auto"
    sheet: str | None = field(default=None, repr=False)
    ignore: Sequence[str] = field(default=(), hash=False, repr=False)
    map: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.ignore, str):
            object.__setattr__(self, "ignore", (self.ignore,))
        if isinstance(self.sheet, int):
            object.__setattr__(self, "sheet", str(self.sheet))
        check_choice("date_order", self.date_order, DateOrder)
        check_choice("decimal", self.decimal, DecimalMark)


@dataclass(frozen=True)
class Endpoint:
    """A SPARQL URL, a preset such as `wikidata`, a file or a data frame, with its settings.

    `graphs` make up the default graph. `timeout` is in seconds for one whole request, `rate` in
    requests a second, and `cache_seconds` is how long answers may serve later runs. A limit left
    at None takes the service's published policy, or the default. `search_api` is the URL of a
    Wikibase's api.php, which then does the searching by name.
    """

    location: str | os.PathLike[str] = field(repr=False)
    graphs: Sequence[str] = field(default=(), kw_only=True)
    user: str | None = field(default=None, kw_only=True)
    password: str | None = field(default=None, kw_only=True, repr=False)
    token: str | None = field(default=None, kw_only=True, repr=False)
    auth: AuthScheme = field(default="auto", kw_only=True)
    headers: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False)
    parameters: Sequence[tuple[str, str]] = field(default=(), kw_only=True, repr=False)
    ca_bundle: str | None = field(default=None, kw_only=True)
    proxy: str | None = field(default=None, kw_only=True, repr=False)
    timeout: float | None = field(default=None, kw_only=True)
    rate: float | None = field(default=None, kw_only=True)
    concurrency: int | None = field(default=None, kw_only=True)
    cache_seconds: float | None = field(default=None, kw_only=True)
    encoding: str | None = field(default=None, kw_only=True)
    table: TableOptions = field(default=TableOptions(), kw_only=True)
    search_api: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.location, DataFrame):
            object.__setattr__(self, "location", Held("frame", self.location))
        elif is_graph(self.location):
            object.__setattr__(self, "location", _held_graph(self.location))
        if isinstance(self.graphs, str):
            object.__setattr__(self, "graphs", (self.graphs,))
        check_choice("auth", self.auth, AuthScheme)
        check_range("timeout", self.timeout, 0.01, _DAY)
        check_range("rate", self.rate, 0.001)
        check_range("concurrency", self.concurrency, 1)
        check_range("cache_seconds", self.cache_seconds, 0)
        if self.search_api and not re.match(
            r"https?://[^/@\[\]]+/|https?://\[[\w:]+\]", self.search_api
        ):
            raise UsageError(
                "search_api must be a URL without a login, such as https://wiki.example/w/api.php."
            )

    @property
    def is_remote(self) -> bool:
        """Whether the location is a URL."""
        return str(self.location).lower().startswith(("http://", "https://"))

    @property
    def name(self) -> str:
        """The location for messages and reports: without a login or parameters."""
        if not self.is_remote:
            return "demo" if self.location == DEMO_FILE else str(self.location)
        url = urlsplit(str(self.location))
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}"


@dataclass(frozen=True)
class FoafProfiles:
    """Profile URLs as the source of `dedupe`. `follow` is how many links away to fetch."""

    urls: Sequence[str]
    follow: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        check_range("follow", self.follow, 0)


_WIKIDATA_SERVICES = {
    f"wikidata{graph}{service}": f"https://query{graph}{service}.wikidata.org/sparql"
    for service in ("", "-next")
    for graph in ("", "-scholarly")
}
_WIKIDATA_API = "https://www.wikidata.org/w/api.php"
PRESETS = {
    "dbpedia": Endpoint("https://dbpedia.org/sparql", graphs=("http://dbpedia.org",)),
    **{name: Endpoint(url, search_api=_WIKIDATA_API) for name, url in _WIKIDATA_SERVICES.items()},
    "demo": Endpoint(DEMO_FILE),
}


def as_endpoint(given: EndpointLike) -> Endpoint:
    """The endpoint with its preset, its host's policy and the environment's login filled in."""
    if is_graph(given):
        endpoint = Endpoint(_held_graph(given))
    elif isinstance(given, str | os.PathLike):
        endpoint = Endpoint(given)
    elif isinstance(given, DataFrame):
        endpoint = Endpoint(Held("frame", given))
    else:
        endpoint = (
            given if isinstance(given, Endpoint) else _from_wrapper(cast("SPARQLWrapper", given))
        )
    if isinstance(endpoint.location, str):
        typed = endpoint.location.strip().removeprefix("<").removesuffix(">")
        preset = PRESETS.get(typed, Endpoint(typed))
        graphs = endpoint.graphs or preset.graphs
        endpoint = replace(endpoint, location=preset.location, graphs=graphs)
        if endpoint.search_api is None:
            alike = (p.search_api for p in PRESETS.values() if p.location == preset.location)
            endpoint = replace(endpoint, search_api=next(alike, None))
    if endpoint.is_remote:
        return _with_login(endpoint)
    if endpoint.location == "-":
        return replace(endpoint, location=Held("stdin", read_bytes(Path("-"))))
    if not (isinstance(endpoint.location, Held) or Path(endpoint.location).is_file()):
        raise _not_a_file(str(endpoint.location))
    return endpoint


def _not_a_file(location: str) -> Exception:
    if "://" in location:
        return UsageError(f"{location.partition(':')[0]}: URLs cannot be queried; use http(s).")
    # It may be a URL without its scheme.
    location = re.sub(r"^[^/@]*:[^/]*@|\?.*=.*", "", location)
    beside = map(str, Path(location).parent.glob("*")) if Path(location).suffix else ()
    near = get_close_matches(location.lower(), PRESETS, 1) or get_close_matches(
        location, beside, 1, 0.8
    )
    hint = (
        f"Did you mean {near[0]}?"
        if near
        else "Check the path; a URL starts with http:// or https://."
    )
    return InputError(f"{location} is not a file, a URL or a preset. {hint}")


def _with_login(endpoint: Endpoint) -> Endpoint:
    try:
        url = urlsplit(str(endpoint.location))
        host, _ = url.hostname or "", url.port
    except ValueError:  # Its message may quote a password.
        raise UsageError(
            "The endpoint's URL has a malformed host or port. In a login, percent-encode # / and ?."
        ) from None
    if not host:
        raise UsageError(f"The URL {endpoint.name} names no host.")
    policy = policy_of(host)._asdict()
    changes = {key: value for key, value in policy.items() if getattr(endpoint, key) is None}
    address = url.netloc.rpartition("@")[2]
    if url.username:
        changes |= {"user": unquote(url.username), "password": unquote(url.password or "")}
    # The variables name their host, so that a login left in a shell reaches no other.
    elif not (endpoint.user or endpoint.token) and os.getenv("SPARQLCOREF_HOST") in (host, address):
        for key in ("user", "password", "token"):
            changes[key] = os.getenv(f"SPARQLCOREF_{key.upper()}")
    return replace(endpoint, location=url._replace(netloc=address).geturl(), **changes)


def _from_wrapper(wrapper: "SPARQLWrapper") -> Endpoint:
    if not hasattr(wrapper, "customHttpHeaders"):
        raise UsageError(
            f"A {type(wrapper).__name__} is not a URL, a file, a data frame, a graph or a SPARQLWrapper."
        )
    parameters = dict(wrapper.parameters)
    return Endpoint(
        wrapper.endpoint,
        graphs=parameters.pop("default-graph-uri", ()),
        user=wrapper.user,
        password=wrapper.passwd,
        auth="digest" if wrapper.http_auth == "DIGEST" else "basic",
        headers=dict(wrapper.customHttpHeaders),
        parameters=[(key, value) for key, values in parameters.items() for value in values],
        timeout=wrapper.timeout,
    )

"""The routes of the service, and what each kind of failure is answered with."""

import re
from collections.abc import Callable
from functools import partial
from urllib.parse import unquote

import orjson
from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge

from sparqlcoref.jobs import browsing
from sparqlcoref.jobs.browsing import Card
from sparqlcoref.jobs.link.added import values_of
from sparqlcoref.jobs.reconcile import reconcile
from sparqlcoref.jobs.standing import Standing
from sparqlcoref.model.errors import EndpointError, SparqlCorefError, UsageError
from sparqlcoref.model.evidence import clip, printable
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.service import answers, queries
from sparqlcoref.service.guard import Guard
from sparqlcoref.sources.endpoint import TableOptions
from sparqlcoref.sources.net.policies import CALLS_WITHOUT, CONTACT_ADVICE

_SUGGESTIONS, _PROPOSALS, _DEFAULT_TYPES = 10, 100, 10
_LONGEST_PREFIX = 500


class Service:
    """It reads the store's classes at once, since OpenRefine waits only 5 s for the manifest."""

    def __init__(
        self, store: Standing, guard: Guard, table: TableOptions, warn: Callable[[str], None]
    ) -> None:
        self._store, self._guard, self._table, self._warn = store, guard, table, warn
        self._iri = partial(parse_iri, prefixes=store.options.prefixes)
        with store.connection() as connection:
            connection.store.learn_schema()
            if (api := connection.store.search_api) and api.calls_a_minute == CALLS_WITHOUT:
                warn(
                    f"{api.name} allows {CALLS_WITHOUT} searches a minute, for which OpenRefine may "
                    f"not wait. {CONTACT_ADVICE}"
                )
        try:
            with store.connection() as connection:
                self._default_types = browsing.classes(connection)[:_DEFAULT_TYPES]
        except EndpointError as error:
            self._default_types = []
            warn(f"No default types are offered: {error}")
        self.app = app = Flask(__name__, static_folder=None)
        app.config.update(
            MAX_CONTENT_LENGTH=queries.MOST_BYTES, MAX_FORM_MEMORY_SIZE=queries.MOST_BYTES
        )
        app.add_url_rule("/", view_func=self._root, methods=["GET", "POST"])
        app.add_url_rule("/suggest/<any(entity, type, property):kind>", view_func=self._suggest)
        app.add_url_rule("/properties", view_func=self._propose)
        app.add_url_rule("/preview", view_func=self._preview)
        app.add_url_rule("/view", view_func=self._view)
        app.before_request(self._admit)
        app.after_request(self._with_headers)
        app.register_error_handler(SparqlCorefError, self._failure)
        app.register_error_handler(HTTPException, self._failure)

    def _root(self) -> Response:
        if "queries" in request.values:
            return self._reconcile(request.values["queries"])
        if "extend" in request.values:
            return self._extend(request.values["extend"])
        if request.method == "POST" or "query" in request.args:
            raise UsageError("Send a form with the field queries or extend.")
        name, url = self._store.endpoint.name, request.url_root.rstrip("/")
        return _json(answers.manifest(name, url, self._default_types))

    def _reconcile(self, text: str) -> Response:
        asked = queries.questions(text, self._iri)
        with self._store.connection() as connection:
            found = reconcile(list(asked.values()), connection, self._table)
        results = ({"result": list(map(answers.candidate, some))} for some in found)
        return _json(dict(zip(asked, results, strict=True)))

    def _extend(self, text: str) -> Response:
        ids, properties = queries.extension(text, self._iri)
        with self._store.connection() as connection:
            columns = values_of(connection.store, set(ids.values()), list(properties.values()))
        return _json(answers.extension(ids, properties, columns))

    def _suggest(self, kind: str) -> Response:
        if "prefix" not in request.args:
            raise UsageError("Give the parameter prefix.")
        typed, start = printable(request.args["prefix"][:_LONGEST_PREFIX]), _count("cursor", 0)
        with self._store.connection() as connection:
            if kind == "entity":
                found = browsing.suggest_entities(typed, connection)
            elif kind == "type":
                found = browsing.suggest_classes(typed, connection)
            else:
                found = browsing.suggest_properties(typed, self._class(), connection)
        shown = answers.suggestion if kind == "entity" else answers.suggested_term
        return _json({"result": list(map(shown, found[start:][:_SUGGESTIONS]))})

    def _propose(self) -> Response:
        limit = _count("limit", _PROPOSALS)
        with self._store.connection() as connection:
            found = browsing.properties(self._class(), connection)[:limit]
        proposed = list(map(answers.term, found))
        return _json({"type": request.args.get("type", ""), "limit": limit, "properties": proposed})

    def _class(self) -> str:
        named = request.args.get("type", "")  # Where there is none, OpenRefine may send "-".
        return self._iri(named) if ":" in named else ""

    def _preview(self) -> Response:
        return Response(answers.preview(self._card()), mimetype="text/html")

    def _view(self) -> Response:
        """It leads only to what the store describes, so it is no open redirect."""
        card = self._card()
        if not card.iri.startswith(("http://", "https://")):
            return Response(answers.preview(card), mimetype="text/html")
        return Response(status=303, headers={"Location": card.iri})

    def _card(self) -> Card:
        # OpenRefine leaves an id's & and + as they are, so the id is all that follows its name.
        id_ = unquote(request.query_string.partition(b"id=")[2].decode(errors="replace"))
        iri = id_ if "://" in id_ and is_valid_iri(id_) else self._iri(id_)
        with self._store.connection() as connection:
            known = browsing.described(connection.store, [iri])
            cards = browsing.cards_of(list(known.values()), connection.store)
        if not cards:
            raise NotFound(f"{self._store.endpoint.name} says nothing about {clip(iri)}.")
        return cards[iri]

    def _admit(self) -> Response | None:
        objection = self._guard.objection(dict(request.headers))
        return _error(403, objection) if objection else None

    def _with_headers(self, response: Response) -> Response:
        origin = request.headers.get("Origin", "")
        if self._guard.trusts(origin):
            response.headers.update(
                {
                    "Access-Control-Allow-Origin": origin,
                    "Access-Control-Allow-Headers": "Content-Type, X-Requested-With",
                    "Access-Control-Allow-Private-Network": "true",
                }
            )
        policy = (
            f"default-src 'none'; style-src 'unsafe-inline'; frame-ancestors {self._guard.framers}"
        )
        response.headers.update(
            {
                "Content-Security-Policy": policy,
                "X-Content-Type-Options": "nosniff",
                "Cross-Origin-Resource-Policy": "same-origin",
                "Cache-Control": "no-store",
                "Vary": "Origin",
            }
        )
        return response

    def _failure(self, error: Exception) -> Response:
        if isinstance(error, RequestEntityTooLarge):
            return _error(413, f"One request may hold {queries.MOST_BYTES:,} bytes.")
        if isinstance(error, HTTPException):
            return _error(error.code or 500, error.description or error.name)
        self._warn(str(error))  # OpenRefine shows its user no error's text.
        status = 413 if isinstance(error, queries.TooLargeError) else 400
        return _error(502 if isinstance(error, EndpointError) else status, str(error))


def _count(name: str, default: int) -> int:
    given = request.args.get(name) or str(default)
    if not re.fullmatch("[0-9]{1,9}", given):
        raise UsageError(f"{name} must be a whole number.")
    return int(given)


def _json(answer: object, status: int = 200) -> Response:
    """Never JSONP, which any page could read."""
    return Response(orjson.dumps(answer), status, mimetype="application/json")


def _error(status: int, message: str) -> Response:
    return _json({"status": "error", "message": printable(message)}, status)

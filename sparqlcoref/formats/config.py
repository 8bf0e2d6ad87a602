"""The TOML config file: named endpoints with their graphs, logins and limits, and prefixes."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.sources.endpoint import PRESETS, Endpoint, TableOptions
from sparqlcoref.sources.files.text_files import Warn, read_text

VERSION = 1
_Types = Mapping[str, type | tuple[type, ...]]
_NUMBER = (int, float)
_TOP: _Types = {
    "version": int,
    "prefixes": dict,
    "endpoints": dict,
    "limits": dict,
    "publishing": dict,
}
_PUBLISHING: _Types = dict.fromkeys(("creator", "license"), str)
_LIMITS: _Types = {"max_requests": int, "max_seconds": _NUMBER}
_TABLE: _Types = {
    **dict.fromkeys(("id_column", "base", "date_order", "decimal", "sheet"), str),
    "ignore": list,
    "map": dict,
}
_ENDPOINT: _Types = {
    **dict.fromkeys(("url", "file", "user", "password", "password_env", "token", "token_env"), str),
    **dict.fromkeys(("auth", "ca_bundle", "proxy", "encoding", "search_api"), str),
    **_TABLE,
    **dict.fromkeys(("timeout", "rate", "cache_seconds"), _NUMBER),
    "concurrency": int,
    "graphs": list,
}
_TYPE_NAMES = {int: "a whole number", str: "a string", list: "a list of strings", dict: "a table"}


@dataclass(frozen=True)
class Config:
    path: Path = Path()
    prefixes: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, Any] = field(default_factory=dict)
    endpoints: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    publishing: Mapping[str, str] = field(default_factory=dict)

    def endpoint(self, name: str) -> Endpoint:
        """The entry with this name or URL, or else an endpoint without settings."""
        by_url = (title for title, entry in self.endpoints.items() if entry.get("url") == name)
        title = name if name in self.endpoints else next(by_url, None)
        if title is None:
            near = get_close_matches(name, self.endpoints, 1, 0.75)
            if near and "://" not in name and name not in PRESETS and not Path(name).exists():
                raise InputError(
                    f"{self.path} names no endpoint '{name}'. Did you mean '{near[0]}'?"
                )
            return Endpoint(name)
        entry = dict(self.endpoints[title])
        for secret in ("password", "token"):
            if variable := entry.pop(f"{secret}_env", None):
                if variable not in os.environ:
                    raise InputError(
                        f"{self.path}: endpoints.{title} needs ${variable}, which is not set."
                    )
                entry[secret] = os.environ[variable]
        for key in entry.keys() & {"file", "ca_bundle"}:
            entry[key] = str(self.path.parent / Path(entry[key]).expanduser())
        location = entry.pop("url", None) or entry.pop("file", title)
        try:
            table = TableOptions(**{key: entry.pop(key) for key in _TABLE if key in entry})
            return Endpoint(location, table=table, **entry)
        except UsageError as error:
            raise InputError(f"{self.path}, endpoints.{title}: {error}") from None


def load_config(named: Path | None, warn: Warn) -> Config:
    """The named file, or the first of the usual ones that exists."""
    usual = [Path("sparqlcoref.toml"), user_config_path("sparqlcoref") / "config.toml"]
    path = named or next((candidate for candidate in usual if candidate.is_file()), None)
    if path is None:
        return Config()
    try:
        content = tomllib.loads(read_text(path, warn))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    _check(content, _TOP, path, "")
    if content.get("version", VERSION) > VERSION:
        raise InputError(f"{path} is for a later sparqlcoref. Upgrade to read it.")
    prefixes, limits, endpoints = (
        content.get(key, {}) for key in ("prefixes", "limits", "endpoints")
    )
    _check(prefixes, dict.fromkeys(prefixes, str), path, "prefixes.")
    _check(content.get("publishing", {}), _PUBLISHING, path, "publishing.")
    _check(limits, _LIMITS, path, "limits.")
    _check(endpoints, dict.fromkeys(endpoints, dict), path, "endpoints.")
    for title, entry in endpoints.items():
        _check(entry, _ENDPOINT, path, f"endpoints.{title}.")
        meant = entry.get("map", {})
        _check(meant, dict.fromkeys(meant, str), path, f"endpoints.{title}.map.")
        places = len(entry.keys() & {"url", "file"})
        if places > 1 or (not places and title not in PRESETS):
            raise InputError(f"{path}: endpoints.{title} needs either a url or a file.")
    return Config(path, prefixes, limits, endpoints, content.get("publishing", {}))


def _check(table: Mapping[str, Any], types: _Types, path: Path, prefix: str) -> None:
    for key, value in table.items():
        if key not in types:
            nearest = get_close_matches(key, types, 1, 0)[0]
            raise InputError(f"{path}: '{prefix}{key}' is not a setting. Did you mean '{nearest}'?")
        strings = not isinstance(value, list) or all(isinstance(item, str) for item in value)
        if not isinstance(value, types[key]) or isinstance(value, bool) or not strings:
            wanted = next(
                (name for kind, name in _TYPE_NAMES.items() if kind is types[key]), "a number"
            )
            raise InputError(f"{path}: '{prefix}{key}' must be {wanted}.")

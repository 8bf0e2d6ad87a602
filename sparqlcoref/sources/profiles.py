"""The property combinations that were mined from a store, kept for later runs."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from platformdirs import user_data_path

from sparqlcoref.model.errors import InputError
from sparqlcoref.model.results import Combination
from sparqlcoref.sources.files.outputs import write_all
from sparqlcoref.sources.store import Store

FORMAT, VERSION = "sparqlcoref-profile", 1


def profile_path(store: Store) -> Path:
    chosen = os.getenv("SPARQLCOREF_DATA_DIR")
    folder = Path(chosen) if chosen else user_data_path("sparqlcoref")
    return folder / "profiles" / f"{store.fingerprint}.json"


def save_profile(store: Store, combinations: Iterable[Combination]) -> Path:
    path = profile_path(store)
    content = {"format": FORMAT, "version": VERSION, "endpoint": store.name}
    text = json.dumps(content | {"combinations": [asdict(c) for c in combinations]}, indent=2)
    with suppress(OSError):  # The writing will say what is wrong.
        path.parent.mkdir(parents=True, exist_ok=True)
    write_all({path: [f"{text}\n".encode()]})
    return path


def saved_combinations(store: Store) -> list[tuple[str, str]]:
    path = profile_path(store)
    try:
        content = json.loads(path.read_bytes())
        if content["format"] != FORMAT or content["version"] > VERSION:
            raise InputError(f"{path} was written by a later sparqlcoref. Upgrade to read it.")
        return [(str(a), str(b)) for a, b in (c["properties"] for c in content["combinations"])]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"The profile {path} is damaged. Delete it, or run `sparqlcoref profile` again."
        ) from None

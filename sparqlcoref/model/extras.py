"""The libraries that only some features need."""

from importlib.util import find_spec

from sparqlcoref.model.errors import UsageError


def require(module: str, extra: str, feature: str) -> None:
    if find_spec(module) is None:
        raise UsageError(f"{feature} needs {module}. Run: pip install 'sparqlcoref[{extra}]'")

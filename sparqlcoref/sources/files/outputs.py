"""Writing a command's files: all of them whole, or none."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeAlias
from uuid import uuid4

from sparqlcoref.model.errors import InputError, UsageError

Content: TypeAlias = Iterable[bytes]


def check_output(path: Path, inputs: Iterable[object]) -> None:
    """Fail unless the file can be written, and is none of the inputs under any name."""
    if path.is_dir() or not (os.access(path, os.W_OK) or os.access(path.parent, os.W_OK)):
        raise InputError(
            f"{path} cannot be written: it is a folder, or its folder is missing or read-only."
        )
    files = (name for name in inputs if isinstance(name, str | Path) and os.access(name, os.F_OK))
    if path.exists() and any(map(path.samefile, files)):
        raise UsageError(f"{path} is one of the inputs, and would be overwritten.")


def write_all(files: Mapping[Path, Content], also: Callable[[], None] = lambda: None) -> None:
    """Each is drafted beside its place, and takes that place once all are written and `also` has run."""
    with ExitStack() as leftovers:

        def scratch(path: Path) -> Path:
            leftovers.callback(
                (made := path.resolve().with_name(f".{uuid4().hex}.part")).unlink, True
            )
            return made

        # A pipe or a device cannot be replaced or taken back, so it comes after the drafts.
        drafts = {path: scratch(path) for path in files if path.is_file() or not path.exists()}
        for path in sorted(files, key=lambda path: path not in drafts):
            with _naming(path), drafts.get(path, path).open("wb") as stream:
                stream.writelines(files[path])
                if path in drafts:
                    stream.flush()
                    os.fsync(stream.fileno())
        also()
        with ExitStack() as undo:
            for path, draft in drafts.items():
                with _naming(path):
                    _replace(path.resolve(), draft, scratch(path), undo)
            undo.pop_all()


def _replace(path: Path, draft: Path, backup: Path, undo: ExitStack) -> None:
    if not path.exists():
        undo.callback(path.unlink, True)
    else:
        shutil.copymode(path, draft)
        try:
            backup.hardlink_to(path)
        except OSError:  # FAT and some network drives have no hard links.
            shutil.copy2(path, backup)
        undo.callback(lambda: draft.exists() or backup.replace(path))
    draft.replace(path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. No file was changed."
        ) from None

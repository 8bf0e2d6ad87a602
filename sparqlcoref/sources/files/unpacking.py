"""Unpacking files, up to a limit: a small one may hold more than the memory does."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable
from io import BufferedIOBase, BytesIO
from typing import IO
from zipfile import BadZipFile, ZipFile

from sparqlcoref.model.errors import InputError, UsageError

_VARIABLE, _DEFAULT_MB = "SPARQLCOREF_MAX_UNPACKED_MB", 1000
_PIECE = 1 << 22
_OPENERS: dict[bytes, Callable[[IO[bytes]], BufferedIOBase]] = {
    b"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    **{b"BZh%d1" % level: bz2.BZ2File for level in range(1, 10)},
    b"\xfd7zXZ": lzma.LZMAFile,
}


def unpacked(data: bytes, name: object) -> bytes:
    """The data, decompressed if it needs to be. A workbook is only checked."""
    for magic, opened in _OPENERS.items():
        if data.startswith(magic):
            check_unpacked(opened(BytesIO(data)), name)
            data = opened(BytesIO(data)).read()
            break
    try:
        parts = ZipFile(BytesIO(data)).infolist() if data.startswith(b"PK") else []
    except BadZipFile:  # Its reader says what is wrong.
        parts = []
    _check(sum(part.file_size for part in parts), name)
    return data


def check_unpacked(stream: BufferedIOBase, name: object) -> None:
    """Read it to the limit, and keep nothing. The size that a file states may be false."""
    size = 0
    while piece := stream.read(_PIECE):
        _check(size := size + len(piece), name)


def _check(size: int, name: object) -> None:
    typed = os.getenv(_VARIABLE) or str(_DEFAULT_MB)
    if not typed.isdecimal():
        raise UsageError(f"{_VARIABLE} is {typed!r}; it must be a whole number of megabytes.")
    if size > int(typed) * 10**6:
        raise InputError(
            f"{name} unpacks to more than the limit of {int(typed):,} MB. If it is meant to, and the "
            f"memory allows, set {_VARIABLE} higher."
        )

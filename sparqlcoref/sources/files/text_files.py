"""Files as text: compression, byte-order marks and code pages."""

import codecs
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.sources.files.unpacking import unpacked

Warn = Callable[[str], None]

COMPRESSED = {".gz", ".bz2", ".xz"}
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
ARCHIVES = (b"PK\x03\x04", OLD_OFFICE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
# What other code pages look like when read as Western European: long runs of accents, or capitals
# and symbols inside words.
_GARBLED = re.compile("[\x80-\u2122]{4}|\ufffd|[A-Za-z][À-ÞŒŠŽŸ‚ƒ„†‡ˆ‰‹˜›¡-¬¯±³µ¶¸¹¼½¾¿][a-z]")


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of standard input for `-`, decompressed if it needs to be."""
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
        return unpacked(data, path)
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {reason}.") from None


def read_text(path: Path, warn: Warn, encoding: str | None = None) -> str:
    if (data := read_bytes(path)).startswith(ARCHIVES):
        raise InputError(f"{path} is a workbook or an archive. Save it as CSV, or unpack it.")
    return decode(data, str(path), warn, encoding)


def decode(data: bytes, name: str, warn: Warn, encoding: str | None = None) -> str:
    """Text with `\\n` line ends. What the file marks wins, and no guess is silent."""
    chosen = _marked(data) or encoding or _declared(data) or "utf-8"
    try:
        text = data.decode(chosen)
    except LookupError:
        raise UsageError(f"{name}: the encoding {chosen!r} is unknown.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or not chosen.lower().startswith(("utf-8", "us-ascii")):
            raise InputError(f"{name}, line {line}: this is not valid {chosen}.") from None
        text = _western(data, f"{name}, line {line}", warn)
    if "\0" in text:
        text = _without_nuls(text, name, warn)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined end to end carry a mark at the start of each part.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def _without_nuls(text: str, name: str, warn: Warn) -> str:
    """Databases and C programs end or pad a text with NULs. A binary file has other controls too."""
    start = text[:2000]
    if len(_CONTROL.findall(start)) > len(start) / 100 or not start.strip("\0"):
        raise InputError(f"{name} is not a text file.")
    line = text.count("\n", 0, text.index("\0")) + 1
    warn(f"{name}, line {line}: NUL characters were left out.")
    return text.replace("\0", "")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    # Padding puts NULs in both places alike.
    if len(start) > 3 and abs(even - odd) > len(start) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(data: bytes) -> str | None:
    found = _XML_DECLARATION.match(data)
    declared = found[1].decode() if found else ""
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return None if declared.lower().startswith("utf-16") else declared or None


def _western(data: bytes, where: str, warn: Warn) -> str:
    """UTF-8 where it is valid and Windows-1252 elsewhere, as files edited by many hands are."""
    escaped = data.decode("utf-8", "surrogateescape")
    text = escaped.translate(_WINDOWS_1252)
    strays = len(_STRAY.findall(escaped))
    if len(_GARBLED.findall(text)) > strays / 20:
        raise InputError(
            f"{where}: this is neither UTF-8 nor Western European text. "
            "Save it as UTF-8, or name its encoding with --encoding (such as cp1251 or mac-roman)."
        )
    warn(f"{where}: not UTF-8, so read as Windows-1252. If that is wrong, use --encoding.")
    return text

"""The one place that turns a file into text: sizes, gzip, byte-order marks and code pages."""

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from itertools import takewhile
from pathlib import Path
from traceback import walk_stack

from ..models.common import size_limits
from ..models.common.errors import CaseWarning, InputError
from .unreadable import TEMPLATE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CLUTTER = (".ds_store", "__macosx", "thumbs.db", "desktop.ini")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]


def warn(message: str) -> None:
    """It points at the user's line, however deep in a reader it arises."""
    callers = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe()))
    inside = takewhile(lambda module: module.partition(".")[0] == "ucgap", callers)
    warnings.warn(message, CaseWarning, stacklevel=1 + len(list(inside)))


def files_in(folder: Path, pattern: str = "*") -> list[Path]:
    """In order, without those that macOS, Windows and Excel leave there for their own use."""
    return sorted(
        path
        for path in folder.glob(pattern)
        if not path.name.startswith(("._", "~$", ".~lock.")) and path.name.lower() not in _CLUTTER
    )


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            is_too_large = path.stat().st_size > size_limits.FILE_BYTES
            content = b"" if is_too_large else file.read(size_limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if is_too_large or len(content) > size_limits.FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {size_limits.FILE_BYTES >> 20} MiB")
    return _unpacked(content, path) if content.startswith(b"\x1f\x8b") else content


def _unpacked(content: bytes, path: Path) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            # Measure first, so that a file past the limit is refused without being held.
            while packed.read(2**22):
                check_unpacked_size(packed.tell(), path)
            packed.seek(0)
            return packed.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged: {error}") from None


def check_unpacked_size(size: int, path: Path) -> None:
    if size > size_limits.UNPACKED_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {size_limits.UNPACKED_BYTES >> 20} MiB"
        )


def decode(content: bytes, source: str) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"{source}, byte {error.start}: not valid {encoding} text") from None
        text = _from_code_page(content, source)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            f"{source}: not a text file, nor of a format that ucgap reads", advice=[TEMPLATE]
        )
    return text


def _from_code_page(content: bytes, source: str) -> str:
    """No file says which code page it has, so the choice is always reported."""
    encoding = "cp1252"
    # Western text has its accented letters singly; runs of them mean another script.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff ]*", content[:200_000]))
        guess = from_bytes(words, cp_isolation=_CODE_PAGES).best()
        encoding = guess.encoding if guess else encoding
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{source}, byte {error.start}: unknown encoding; save it as UTF-8"
        ) from None
    warn(f"{source}: not UTF-8, so read as {encoding}; if names look wrong, save it as UTF-8")
    return text

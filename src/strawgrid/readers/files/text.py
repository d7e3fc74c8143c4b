"""Reading a text file in whatever encoding it was saved."""

import codecs
import gzip
import io
import re
import zlib
from itertools import islice
from pathlib import Path

from strawgrid.errors import InputError

MAX_TEXT_BYTES = 2 * 10**9

_BLOCK = 1 << 24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")


def read_text(path: Path) -> str:
    """The text of a plain or gzipped file, with \\n as its line ending."""
    require_file(path)
    try:
        raw = path.read_bytes()
        if raw.startswith(b"\x1f\x8b"):
            raw = _gunzipped(raw)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). Get it again.") from error
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Name a readable file."
        ) from error
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(f"{path} holds over {MAX_TEXT_BYTES / 1e9:g} GB of text. Split it.")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or a zip archive. Give a text file.")
    encoding = guess_encoding(raw)
    if not encoding.startswith("utf"):
        _refuse_damaged_utf8(raw, path)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _refuse_damaged_utf8(raw: bytes, path: Path) -> None:
    """One stray byte must not have all the other names read in another encoding."""
    text = raw.decode("utf-8", "replace")
    stray = text.count("\N{REPLACEMENT CHARACTER}")
    if len(text) - len(text.encode("ascii", "ignore")) - stray >= 3 * stray:
        line = text.count("\n", 0, text.index("\N{REPLACEMENT CHARACTER}")) + 1
        raise InputError(f"{path} is UTF-8, but line {line} has a byte that is not. Retype it.")


def _gunzipped(raw: bytes) -> bytes:
    """No further than just past the limit."""
    with gzip.GzipFile(fileobj=io.BytesIO(raw)) as file:
        blocks = islice(iter(lambda: file.read(_BLOCK), b""), MAX_TEXT_BYTES // _BLOCK + 1)
        return b"".join(blocks)


def guess_encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:200]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        # Chinese characters take two high bytes; Western accents mostly stand alone.
        runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", raw)]
        return "gb18030" if sum(runs) >= 2 * len(runs) else "cp1252"
    return "utf-8"

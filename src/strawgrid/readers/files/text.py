"""Reading a text file in whatever encoding it was saved."""

import gzip
import io
import zlib
from itertools import islice
from pathlib import Path

from strawgrid.common.account import understood
from strawgrid.errors import InputError
from strawgrid.readers.files.encodings import guess_encoding

MAX_TEXT_BYTES = 2 * 10**9

_BLOCK = 1 << 24


def require_file(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")


def read_text(path: Path) -> str:
    """The text of a plain or gzipped file, with \\n as its line ending."""
    require_file(path)
    too_large = InputError(f"{path} holds over {MAX_TEXT_BYTES / 1e9:g} GB of text. Split it.")
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise too_large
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
        raise too_large
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or a zip archive. Give a text file.")
    encoding = guess_encoding(raw)
    if not encoding.startswith("utf"):
        _refuse_damaged_utf8(raw, path)
        understood(str(path), encoding=encoding)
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

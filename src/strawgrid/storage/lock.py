"""Keeping two runs out of one folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from strawgrid.errors import InputError

if sys.platform != "win32":
    import fcntl


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Hold the folder, and say whether that could be done. Windows and some network file systems
    have no such lock. It ends with the process, so a killed run leaves none behind."""
    if sys.platform == "win32":
        yield False
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_held = True
        except BlockingIOError:
            raise InputError(
                f"Another strawgrid is using {folder}. Wait for it, or change --out."
            ) from None
        except OSError:
            is_held = False
        yield is_held
    finally:
        os.close(handle)

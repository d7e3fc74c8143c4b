"""Running a command, and turning its faults into a message and an exit status."""

import io
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from strawgrid.cli.arguments import parse
from strawgrid.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack Chinese
    # A scheduler's polite kill then cleans up as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        module, _, name = arguments.pop("command").partition(".")
        # Loaded late, so that --help is quick.
        return getattr(import_module(f"strawgrid.cli.{module}"), name)(**arguments) or 0
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        return 0
    except OSError as error:
        print(
            f"error: {error}. Check the path, its permissions and the free space.", file=sys.stderr
        )
        return BAD_INPUT
    except MemoryError:
        print("error: out of memory. Use a larger --grid or smaller --bounds.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, previous)

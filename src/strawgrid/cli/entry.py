"""Running a command, and turning its faults into a message and an exit status."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from strawgrid.cli.arguments import parse
from strawgrid.errors import InputError, collected_warnings

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    # Our matrices are small, and its threads would only spin against ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack Chinese
    # A scheduler's polite kill then cleans up as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The libraries make many lasting objects, and sweeping them often takes a tenth of a run.
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 20, 20)
    if argv is None:
        atexit.register(gc.freeze)  # and the last sweep takes half a second
    messages: list[str] = []
    try:
        with collected_warnings() as messages:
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
        messages.clear()
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    finally:
        for message in messages:
            print(f"warning: {message}", file=sys.stderr)
        signal.signal(signal.SIGTERM, previous)
        gc.set_threshold(*thresholds)

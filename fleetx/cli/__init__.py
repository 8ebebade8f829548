"""The command line. Heavy modules are imported by the command that needs them."""

import logging
import os
import sys
import time
from collections.abc import Sequence

from fleetx.cli.arguments import parser
from fleetx.runtime.collector import spare_the_collector
from fleetx.runtime.errors import FleetxError

MOST_CAUSES_SHOWN = 200
INTERRUPTED = 130


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # While progress is shown, this is a stream that writes above it.
        print(f"note: {record.getMessage()}", file=sys.stderr, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    arguments.started = time.perf_counter()
    if argv is None:
        # A time limit also covers Python's start.
        arguments.started -= time.process_time()
        spare_the_collector()
    from fleetx.cli import commands

    notices, log = _Notices(), logging.getLogger("fleetx")
    log.addHandler(notices)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        return int(getattr(commands, arguments.command)(arguments))
    except FleetxError as error:
        _print_causes(error.causes)
        return error.exit_code
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        _print_causes([f"{error.filename or 'cannot write'}: {error.strerror or error}"])
        return FleetxError.exit_code
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(notices)


def _print_causes(causes: Sequence[str]) -> None:
    for cause in causes[:MOST_CAUSES_SHOWN]:
        # A cause may quote a user's file, whose control characters a terminal would obey.
        text = "".join(c if c.isprintable() or c == "\u00a0" else repr(c)[1:-1] for c in cause)
        print(f"error: {text}", file=sys.stderr)
    if len(causes) > MOST_CAUSES_SHOWN:
        print(f"... and {len(causes) - MOST_CAUSES_SHOWN:,} more", file=sys.stderr)

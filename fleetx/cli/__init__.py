"""The command line. Heavy modules are imported by the command that needs them."""

import logging
import os
import sys
import time
from collections.abc import Sequence

from fleetx.cli.arguments import parser
from fleetx.runtime.collector import spare_the_collector
from fleetx.runtime.errors import FleetxError
from fleetx.runtime.findings import Finding

MOST_CAUSES_SHOWN = 200
INTERRUPTED = 130


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # While progress is shown, this is a stream that writes above it.
        _say(f"note: {record.getMessage()}")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    arguments.started = time.perf_counter()
    if argv is None:
        # A time limit also covers Python's start.
        arguments.started -= time.process_time()
        spare_the_collector()
    from fleetx.cli import commands

    notices = _Notices()
    log = logging.getLogger("fleetx")
    log.addHandler(notices)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        return int(getattr(commands, arguments.command)(arguments))
    except FleetxError as error:
        _print_findings([found for found in error.findings if found.kind != "settled"])
        return error.exit_code
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        _say(f"error: {error.filename or 'cannot write'}: {error.strerror or error}")
        return FleetxError.exit_code
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(notices)


def _print_findings(findings: Sequence[Finding]) -> None:
    for finding in findings[:MOST_CAUSES_SHOWN]:
        _say(f"{'question' if finding.kind == 'question' else 'error'}: {finding.message}")
        for answer in finding.answers_to_tell:
            _say(f"  - {answer}")
    if len(findings) > MOST_CAUSES_SHOWN:
        _say(f"... and {len(findings) - MOST_CAUSES_SHOWN:,} more")


def _say(line: str) -> None:
    # A line may quote a user's file, whose control characters a terminal would obey.
    text = "".join(c if c.isprintable() or c == "\u00a0" else repr(c)[1:-1] for c in line)
    print(text, file=sys.stderr, flush=True)

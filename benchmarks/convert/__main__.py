"""Turn instances in VRPLIB's, Solomon's or Cordeau's format into problem files."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from benchmarks.convert.folders import convert
from benchmarks.convert.instance import Rounding
from fleetx.runtime.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(prog="python -m benchmarks.convert", description=__doc__)
    parser.add_argument(
        "files", nargs="+", type=Path, help="instances, each with any .sol or .res file beside it"
    )
    parser.add_argument("--out", type=Path, required=True, help="a folder that does not exist yet")
    parser.add_argument(
        "--rounding",
        choices=get_args(Rounding),
        help="of distances, in place of the family's: to the nearest whole, or down to tenths",
    )
    flags = parser.parse_args(arguments)
    try:
        converted = convert(flags.files, flags.out, flags.rounding)
    except InputError as error:
        for cause in error.causes:
            print(f"error: {cause}", file=sys.stderr)
        return error.exit_code
    except OSError as error:
        print(f"error: cannot write to {flags.out}: {error.strerror}", file=sys.stderr)
        return InputError.exit_code
    for each in converted:
        print(flags.out / each.name / "problem.yaml")
        for note in each.notes:
            print(f"  note: {note}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

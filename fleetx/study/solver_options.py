"""Getting solver options to a job, though Snakemake logs and stores each job's command."""

import hashlib
import json
import os
from collections.abc import Mapping

from fleetx.problem.withholding import WITHHELD, Value, safe_to_store

VARIABLE = "FLEETX_SOLVER_OPTIONS"


def in_public(options: Mapping[str, Value], salt: str) -> dict[str, Value]:
    """A withheld value leaves a mark that changes with it, so that its jobs are rerun."""
    safe = safe_to_store(options, solver_took_them=True)
    return {
        name: f"{WITHHELD} {_mark(options[name], salt + name)}" if value == WITHHELD else value
        for name, value in safe.items()
    }


def hand_to_jobs(options: Mapping[str, Value]) -> None:
    os.environ[VARIABLE] = json.dumps(options)


def in_job(public: Mapping[str, Value]) -> dict[str, Value]:
    handed = json.loads(os.environ.get(VARIABLE, "{}"))
    return {
        name: handed[name] if str(value).startswith(WITHHELD) else value
        for name, value in public.items()
    }


def _mark(value: Value, salt: str) -> str:
    """Slow to work out, and so short that countless values share it."""
    return hashlib.pbkdf2_hmac("sha256", repr(value).encode(), salt.encode(), 200_000, 3).hex()

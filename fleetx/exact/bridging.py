"""The search that keeps shelf life across the changeovers."""

import math

from fleetx.exact.bounds.prover import Prover
from fleetx.exact.schedule import EXACT, improve
from fleetx.exact.search.changeovers import in_step, is_in_step
from fleetx.exact.search.year_pool import YearPool
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.progress import Progress


def bridged(
    whole: YearPool,
    prover: Prover,
    options: Options,
    until: float,
    progress: Progress,
    patience: float = math.inf,
) -> Plan | None:
    """The best plan. If it leaves someone waiting too long, the search goes on within the rule."""
    year = whole
    best = whole.best
    clock = progress.clock
    if best and not is_in_step(whole.seasons, best):
        progress.report(stage="bridging the seasons")
        for turn in range(EXACT.changeover_turns):
            year = in_step(whole, best, turn, options.seed, progress)
            before = best.cost
            end = clock.seconds + 2 * (until - clock.seconds) / (EXACT.changeover_turns + 1 - turn)
            improve(year, prover, options.cores, end, progress, proving=False, patience=patience)
            best = year.best
            if not best or clock.is_past(until) or (turn > 1 and best.cost >= before):
                break
    return year.plan(best) if best else None

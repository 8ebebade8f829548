"""Whether the solver and its licence can run a study. Import this only to ask: it is slow."""

from fleetx.paper.licence import check_licence, has_size_limit
from fleetx.paper.solvers.registry import check_solver
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.whole_year import for_model
from fleetx.problem.options import Options
from fleetx.runtime.errors import FleetxError, LicenceError
from fleetx.study.config import Config
from fleetx.study.design import Design

# The numbers of customers that are tried where a licence is too small for the study.
SMALL_SIZES = (10, 6, 4)


def check_solver_for(design: Design) -> None:
    config = design.config
    check_solver(config.solver, config.solver_options)
    if has_size_limit(config.solver):
        try:
            _check_licence(design)
        except LicenceError as error:
            raise LicenceError(f"{error}{_advice_on_size(config)}") from None


def _check_licence(design: Design) -> None:
    for extension in design.config.factors["extend"]:
        runs = [
            Options.checked(solver=design.config.solver, **run.keywords)
            for run in design.runs.values()
            if run.uses_the_solver and run.levels["extend"] == extension
        ]
        for instance in design.cells:
            prepared = for_model(design.problem_of(instance), is_extended=bool(extension))
            check_licence(priced_by_stop(prepared), runs)


def _advice_on_size(config: Config) -> str:
    """A sentence to add, with a smaller study that is found to fit the licence."""
    if config.problems:
        return ""
    setting = min(config.pss.settings or config.instances.chosen_settings())
    for customers in (size for size in SMALL_SIZES if size < config.most_customers):
        fewer = config.instances.model_copy(update={"customers": customers, "settings": (setting,)})
        try:
            _check_licence(Design(config.model_copy(update={"instances": fewer})))
        except FleetxError:  # An extension, too, may not suit so few customers.
            continue
        also = f' "pss={{settings: [{setting}]}}"' if config.pss.settings else ""
        return (
            " This smaller study fits, if added to --config: name=small "
            f'"instances={{customers: {customers}, settings: [{setting}]}}"{also}'
        )
    return ""

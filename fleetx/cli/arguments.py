"""The commands and their flags."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from fleetx.runtime.option_values import option_value
from fleetx.runtime.version import __version__


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="fleetx",
        description="Which vehicles to own, and how often and on which day to deliver.",
        epilog="Exit codes: 0 done; 2 bad input or an unusable solver; 3 no feasible plan.",
    )
    top.add_argument("--version", action="version", version=f"fleetx {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str) -> ArgumentParser:
        return commands.add_parser(name, help=does, description=does, allow_abbrev=False)

    page = command("open", "work in a page of your browser, with no YAML")
    page.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="FOLDER")
    page.add_argument("--port", type=int, default=0, metavar="N", help="default: any free one")
    page.add_argument("--no-browser", action="store_true", help="only print the page's address")

    init = command("init", "write a starter problem that solves as it is")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--orders", action="store_true", help="start from an export of order lines")

    solve = command("solve", "find a plan, and write it with its report")
    solve.add_argument("problem", type=Path, metavar="PROBLEM.yaml")
    _add_solve_flags(solve)

    compare = command("compare", "solve several cases, and set them side by side")
    compare.add_argument("problems", type=Path, nargs="+", metavar="PROBLEM.yaml")
    compare.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=V1,V2,...",
        help="a key of the problem file, such as demand_scale or vehicle_types.van.max_hours; "
        "several give every combination, and --time-limit is for each case",
    )
    _add_solve_flags(compare)

    dispatch = command("dispatch", "route each date's real orders with a plan's fleet")
    dispatch.add_argument("problem", type=Path, metavar="PROBLEM.yaml")
    dispatch.add_argument("plan", type=Path, metavar="PLAN.csv")
    add = dispatch.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the routes")
    add("--from", dest="first", metavar="DATE", help="as 2025-03-14; default: the orders' first")
    add("--to", dest="last", metavar="DATE", help="default: the orders' last")
    add("--time-limit", type=float, metavar="S", help="for all dates; default: 8, or more if large")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--quiet", action="store_true", help="show no progress")

    show = command("show", "print the summary of a stored solution")
    show.add_argument("solution", type=Path, metavar="DIR/solution.nc")

    evaluate = command("evaluate", "price a plan, and list every rule that it breaks")
    evaluate.add_argument("problem", type=Path, metavar="PROBLEM.yaml")
    evaluate.add_argument("plan", type=Path, metavar="PLAN.csv")

    roads = command("roads", "write the road tables km.csv and minutes.csv")
    roads.add_argument("problem", type=Path, metavar="PROBLEM.yaml")
    roads.add_argument("--out", type=Path, required=True, metavar="DIR", help="their folder")
    roads.add_argument(
        "--osrm", metavar="URL", help="send the places to this OSRM server, and use no extract"
    )
    return top


def _add_solve_flags(solve: ArgumentParser) -> None:
    add = solve.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add("--baseline", type=Path, metavar="PLAN.csv", help="today's plan, to report the saving on")
    add("--method", choices=("exact", "fo", "pss", "mip"), help="default: exact")
    add("--time-limit", type=float, metavar="S", help="default: 60 for exact and mip, else none")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="default: all cores, up to 8")
    add("--quiet", action="store_true", help="show no progress")

    add = solve.add_argument_group("for mip, fo and pss").add_argument
    add(
        "--solver",
        metavar="NAME",
        help="gurobi, scip, cplex or another of linopy's; default: highs",
    )
    add("--formulation", choices=("tight", "printed"), help="default: tight")
    add(
        "--solver-option",
        type=_solver_option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="passed on to the solver; may be repeated",
    )
    add("--extend", metavar="MODULE:FUNCTION", help="your function that adds to the linopy model")
    add(
        "--groups",
        metavar="P",
        help="fo, pss: the number of groups, or module:function; default: one per ten customers",
    )
    add(
        "--subproblems",
        choices=("quick", "solver"),
        help="fo, pss: solver hands each to the MIP solver, as the paper does; default: quick",
    )
    add(
        "--heuristic",
        metavar="NAME",
        help="pss: greedy, rounding or module:function for each draw; default: phase-one",
    )
    add("--alpha", type=float, metavar="A", help="pss: how far costs are perturbed; default: 0.1")
    add("--draws", type=int, metavar="N", help="pss: perturbed problems; default: 50")


def _solver_option(text: str) -> tuple[str, bool | int | float | str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("expected NAME=VALUE")
    return name, option_value(value)

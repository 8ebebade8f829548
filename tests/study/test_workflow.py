import json
import re
import shutil

import pandas as pd
import pytest
import xarray as xr
import yaml

import fleetx
from tests.conftest import ROOT
from tests.files import write_problem
from tests.oracles.steady import brute_force, replay
from tests.study.studies import compile_latex

TINY = {
    "name": "tiny",
    "instances": {
        "customers": 4,
        "settings": [3],
        "scenarios": [
            {"name": "Sc2", "demand_factor": 1, "clusters": 2},
            {"name": "Sc2-high", "demand_factor": 2, "clusters": 1},
        ],
    },
    "pss": {"draws": 2, "alphas": [0.1]},
    "fo": {"groups": 2},
    "staggered": {"time_limit": 0.2},
}
RUN = "snakemake --cores 2 --configfile tiny.yaml"
GRANT = """\
def grant(model, data):
    model.add_constraints(model["R"].sel(d="Mon") == 0)
    model.objective += -40_000 * model["X"].sum()
"""
NO_MONDAYS = """\
def no_mondays(model, data):
    model.add_constraints(model["R"].sel(d="Mon") == 0)
"""
SINGLES = """\
def singles(problem):
    return [[customer.id] for customer in problem.customers]
"""


def configure(folder, **changes):
    (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY | changes))


def pending_files(shell, folder, run=RUN):
    plan = shell(f"{run} --dry-run --workflow-profile none", folder).stdout
    return " ".join(re.findall(r"output: (.+)", plan))


def pending_runs(shell, folder, run=RUN):
    return set(re.findall(r"/runs/(\S+)\.nc", pending_files(shell, folder, run)))


def test_a_study_runs_with_gurobi_and_then_reruns_only_what_changes(checkout, shell):
    configure(checkout, solver="gurobi")
    assert "Table 2. Gaps" in shell(RUN, checkout).stdout
    out = checkout / "results/tiny/gurobi"
    both = xr.load_dataset(out / "study.nc").sel(setting=3, seed=2022)
    runs = both.sel(scenario="Sc2")
    assert (runs.total_cost < both.total_cost.sel(scenario="Sc2-high")).all()
    cost, bound = runs.total_cost.to_series(), runs.lower_bound.to_series()
    assert cost["mip"] == pytest.approx(cost["exact"], rel=1e-4)
    gap = pd.read_csv(out / "tables/gaps.csv")["Sc2 FO quick"][0]
    assert gap == pytest.approx(cost["fo"] / max(bound["mip"], bound["exact"]) - 1, abs=1e-9)
    assert (out / "report.html").read_text(encoding="utf-8").count("<svg") == 4

    assert pending_runs(shell, checkout) == set()
    (out / "runs/Sc2-03-2022/fo.nc").unlink()
    configure(checkout, solver="gurobi", pss={"draws": 3, "alphas": [0.1]})
    assert pending_runs(shell, checkout) == {
        f"{scenario}-03-2022/{method}"
        for scenario in ("Sc2", "Sc2-high")
        for method in ("fo", "pss-0.1")
    }


def test_a_study_runs_on_own_problems_with_the_heuristic_of_the_docs(checkout, shell):
    (checkout / "my depots/north").mkdir(parents=True)
    write_problem(checkout / "my depots/north")
    docs = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    code = re.search(r"^def by_pattern.*?(?=^```)", docs, re.MULTILINE | re.DOTALL)[0]
    (checkout / "mine.py").write_text(code)
    configure(checkout, problems="my depots", pss=TINY["pss"] | {"heuristics": ["mine:by_pattern"]})
    # As on a machine with one core, where jobs with a time limit must not run side by side.
    done = shell(f"LOKY_MAX_CPU_COUNT=1 {RUN}", checkout)
    assert set(re.findall(r"Execute (\d+) jobs", done.stderr)) == {"1"}
    printed = done.stdout
    assert re.search(r"north-problem \| +0.00%", printed) and code.count("\n") < 20
    assert re.search(r"mine:by_pattern \| +0.00%", printed)
    (checkout / "mine.py").write_text(f"{code}\n# Edited.")
    assert pending_runs(shell, checkout) == {"north-problem/pss-0.1-mine-by_pattern"}


def test_a_study_runs_with_an_extension_and_again_after_an_edit(checkout, shell):
    (checkout / "mine.py").write_text(GRANT)
    (checkout / "groups.py").write_text(SINGLES)
    instances = TINY["instances"] | {"scenarios": TINY["instances"]["scenarios"][:1]}
    configure(checkout, instances=instances, extend="mine:grant", fo={"groups": "groups:singles"})
    assert "Costs above the best plan" in shell(RUN, checkout).stdout
    out = checkout / "results/tiny-mine-grant/highs"
    runs = xr.load_dataset(out / "study.nc").sel(scenario="Sc2", setting=3, seed=2022)
    assert runs.algorithm.values.tolist() == ["fo", "pss-0.1", "mip"]
    assert not any(pattern.startswith("Mon") for pattern in runs.pattern.values.flat)
    assert (runs.costs.sel(part="extension") == -40_000 * 4).all()
    cost, bound = runs.total_cost.to_series(), runs.lower_bound.sel(algorithm="mip").item()
    assert bound < 0
    gap = pd.read_csv(out / "tables/gaps.csv")["Sc2 FO quick"][0]
    assert gap == pytest.approx(max(cost["fo"] - bound, 0) / -bound, abs=1e-9)
    for path in [out / "report.html", *out.glob("*/*.md"), *out.glob("*/*.tex")]:
        is_named = "extended by mine:grant" in path.read_text(encoding="utf-8")
        assert is_named or path.stem == "settings"

    (checkout / "groups.py").write_text(f"{SINGLES}# Edited.")
    assert pending_runs(shell, checkout) == {"Sc2-03-2022/fo", "Sc2-03-2022/pss-0.1"}
    (checkout / "mine.py").write_text(f"{GRANT}# Edited.")
    assert "Sc2-03-2022/mip" in pending_runs(shell, checkout)


def test_a_study_of_two_sizes_three_types_two_seeds_and_an_extension(checkout, shell):
    (checkout / "mine.py").write_text(NO_MONDAYS)
    instances = {"customers": [3, 4], "capacities": [[7, 8, 10]], "settings": [1]}
    instances["scenarios"] = [{"name": "my_Sc", "demand_factor": 2, "clusters": 1}]
    methods = ["fo", "pss", "exact"]
    extensions = [None, "mine:no_mondays"]
    configure(checkout, instances=instances, methods=methods, seed=[0, 1], extend=extensions)
    shell(RUN, checkout)
    out = checkout / "results/tiny/highs"
    runs = xr.load_dataset(out / "study.nc").squeeze(["scenario", "setting", "seed"])
    assert {dim: runs[dim].values.tolist() for dim in runs.total_cost.dims} == {
        "customers": [3, 4],
        "extend": ["none", "mine:no_mondays"],
        "method_seed": [0, 1],
        "algorithm": ["fo", "pss-0.1", "exact"],
    }
    assert runs.capacity.to_series().to_dict() == {"small": 7, "medium": 8, "large": 10}
    assert (runs.holding_cost, runs.ownership_premium, runs.stop_premium) == (300, 0.2, 0.2)

    for place, run in runs[["file", "total_cost"]].to_dataframe().iterrows():
        size, extension, seed, algorithm = place
        if algorithm == "exact" and extension != "none":
            assert run["file"] == "" and pd.isna(run["total_cost"])
            continue
        solution = fleetx.read_solution(out / run["file"])
        assert len(solution.problem.customers) == size
        assert (solution.options.extend or "none") == extension
        assert solution.options.seed == (seed if algorithm == "pss-0.1" else 0)
        assert replay(solution.problem, solution.plan) == pytest.approx(run["total_cost"])
        if algorithm == "exact":
            assert run["total_cost"] == pytest.approx(brute_force(solution.problem), rel=1e-4)
        if extension != "none":
            assert all("Mon" not in line.pattern.weekdays for line in solution.plan.assignments)
    assert len([*out.glob("runs/*/*.nc")]) == 2 * (2 + 4 + 1)
    searches = runs.sel(algorithm="pss-0.1")
    assert (searches.draw_cost.min("draw") >= searches.total_cost - 1e-6).all()

    gaps = pd.read_csv(out / "tables/gaps.csv", index_col=["Customers", "Extension", "No."])
    assert gaps["my_Sc proven"].tolist() == [1, 1, 0, 0] * 2
    assert gaps["my_Sc FO quick"].notna().tolist() == [True, True, False, False] * 2
    assert set(pd.read_csv(out / "tables/findings.csv")["Repeats"]) == {2}
    assert "Performance profile of cost" in compile_latex(out)


def test_an_edit_to_the_source_reruns_only_what_it_can_change(checkout, shell):
    package = checkout / "fleetx"
    shutil.copytree(ROOT / "fleetx", package, ignore=shutil.ignore_patterns("__pycache__"))
    run = f"PYTHONPATH=. NUMBA_CACHE_DIR=kernels {RUN}"
    instances = TINY["instances"] | {"customers": 3}
    instances["scenarios"] = instances["scenarios"][1:]
    configure(checkout, instances=instances, methods=["fo", "pss", "mip", "exact"])
    shell(run, checkout)
    out = checkout / "results/tiny/highs"
    before = json.loads(xr.load_dataset(out / "study.nc").code_digests)
    assert before["fo"] == [fleetx.read_solution(out / "runs/Sc2-high-03-2022/fo.nc").code_digest]

    def pending_after_editing(name):
        source = (package / name).read_bytes()
        (package / name).write_bytes(source + b"# Edited.\n")
        files = pending_files(shell, checkout, run)
        (package / name).write_bytes(source)
        return set(re.findall(r"/([\w.-]+)\.(?:nc|html)", files))

    gathered = {"study", "report"}
    shutil.rmtree(out / "logs")
    assert pending_after_editing("paper/tuning.py") == {"fo", "pss-0.1", "mip", *gathered}
    assert pending_after_editing("paper/problem_space_search.py") == {"pss-0.1", *gathered}
    assert pending_after_editing("exact/solve.py") == {"exact", *gathered}
    assert pending_after_editing("plan/costing.py") == {*before, *gathered}
    assert pending_after_editing("study/tables.py") == {"report"}
    assert pending_after_editing("web/guard.py") == set()

    # A researcher adds a row to the model itself.
    formulation = package / "paper/model/formulation.py"
    code = formulation.read_text(encoding="utf-8")
    row = '    m.add_constraints(m["V"].sum() >= 2, name="a_spare")\n    return m\n'
    formulation.write_text(code.replace("    return m\n", row), encoding="utf-8")
    stale = shell(f"{run} --rerun-triggers mtime --forcerun gather", checkout, check=False)
    assert "the code has changed since these runs were made" in stale.stderr
    shell(run, checkout)
    runs = xr.load_dataset(out / "study.nc").squeeze()
    after = json.loads(runs.code_digests)
    assert {name for name in before if before[name] == after[name]} == {"exact"}
    assert runs.fleet.sum("type").values.tolist() == [2, 2, 2, 1]
    gaps = pd.read_csv(out / "tables/gaps.csv").iloc[0]
    assert gaps["Sc2-high MIP"] < 1e-4 and pd.isna(gaps["Sc2-high Exact"])


@pytest.mark.lowest
def test_a_licence_too_small_for_the_study_is_said_once_before_any_job(checkout, shell):
    done = shell("snakemake --cores 2 --dry-run --config solver=gurobi", checkout, check=False)
    if done.returncode == 0:
        pytest.skip("this Gurobi has a full licence")
    assert done.stderr.count("licence stops at 2,000") == 1
    assert "Traceback" not in done.stderr and not (checkout / "results").exists()
    smaller = re.search(r"added to --config: (.+)", done.stderr)[1]
    fitting = shell(f"snakemake --cores 2 --dry-run --config solver=gurobi {smaller}", checkout)
    assert re.search(r"solve +6\n", fitting.stdout)

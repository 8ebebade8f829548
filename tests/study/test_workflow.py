import csv
import re

import pytest
import xarray as xr
import yaml

from tests.conftest import ROOT
from tests.files import write_problem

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
SINGLES = """\
def singles(problem):
    return [[customer.id] for customer in problem.customers]
"""


def configure(folder, **changes):
    (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY | changes))


def pending_runs(shell, folder):
    plan = shell(f"{RUN} --dry-run --workflow-profile none", folder).stdout
    outputs = " ".join(re.findall(r"output: (.+)", plan))
    return set(re.findall(r"/runs/(\S+)\.nc", outputs))


def test_a_study_runs_with_gurobi_and_then_reruns_only_what_changes(checkout, shell):
    configure(checkout, solver="gurobi")
    assert "Table 2. Gaps" in shell(RUN, checkout).stdout
    out = checkout / "results/tiny/gurobi"
    both = xr.load_dataset(out / "study.nc").sel(setting=3, seed=2022)
    runs = both.sel(scenario="Sc2")
    assert (runs.total_cost < both.total_cost.sel(scenario="Sc2-high")).all()
    cost, bound = runs.total_cost.to_series(), runs.lower_bound.to_series()
    assert cost["mip"] == pytest.approx(cost["exact"], rel=1e-4)
    with (out / "tables/gaps.csv").open(encoding="utf-8-sig") as file:
        row, _ = csv.DictReader(file)
    assert row["Sc2 FO"] == f"{cost['fo'] / max(bound['mip'], bound['exact']) - 1:.2%}"
    assert (out / "report.html").read_text(encoding="utf-8").count("<svg") == 2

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
    assert "Table 2b. Costs above the best plan" in shell(RUN, checkout).stdout
    out = checkout / "results/tiny-mine-grant/highs"
    runs = xr.load_dataset(out / "study.nc").sel(scenario="Sc2", setting=3, seed=2022)
    assert runs.algorithm.values.tolist() == ["fo", "pss-0.1", "mip"]
    assert not any(pattern.startswith("Mon") for pattern in runs.pattern.values.flat)
    assert (runs.costs.sel(part="extension") == -40_000 * 4).all()
    cost, bound = runs.total_cost.to_series(), runs.lower_bound.sel(algorithm="mip").item()
    assert bound < 0
    with (out / "tables/gaps.csv").open(encoding="utf-8-sig") as file:
        row, _ = csv.DictReader(file)
    assert row["Sc2 FO"] == f"{max(cost['fo'] - bound, 0) / -bound:.2%}"
    for path in [out / "report.html", *out.glob("tables/*.md"), *out.glob("tables/*.tex")]:
        assert "extended by mine:grant" in path.read_text(encoding="utf-8")

    (checkout / "groups.py").write_text(f"{SINGLES}# Edited.")
    assert pending_runs(shell, checkout) == {"Sc2-03-2022/fo", "Sc2-03-2022/pss-0.1"}
    (checkout / "mine.py").write_text(f"{GRANT}# Edited.")
    assert "Sc2-03-2022/mip" in pending_runs(shell, checkout)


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

import re
import subprocess
import sys
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from fleetx.io.stored.netcdf import write_dataset
from fleetx.study import figures
from fleetx.study.__main__ import main
from fleetx.study.findings import verdict
from fleetx.study.outputs import output_files
from fleetx.study.results import Results
from tests.conftest import ROOT
from tests.study.studies import PAPER, publish, run_study, study

SCENARIO = {"name": "Sc1", "demand_factor": 3, "clusters": 1}
TINY = {"customers": 4, "settings": [1], "scenarios": [SCENARIO]}
VERSION_1 = ROOT / "tests/fixtures/study_version_1"


def table(folder, name, **keywords):
    return pd.read_csv(folder / "tables" / f"{name}.csv", **keywords)


def made_up(folder, chosen, cost_of):
    """A study.nc of synthetic costs, in which `exact` proves an optimum of 100."""
    config = chosen.config
    labels = {
        "scenario": [scenario.name for scenario in config.instances.scenarios],
        "setting": [*config.instances.chosen_settings()],
        "seed": [*config.instances.demand_seeds],
        **{dim: [*config.factors[dim]] for dim in config.listed_factors},
        "algorithm": [*dict.fromkeys(run.algorithm for run in chosen.runs.values())],
    }
    places = [dict(zip(labels, place, strict=True)) for place in product(*labels.values())]
    costs = [100.0 if place["algorithm"] == "exact" else cost_of(**place) for place in places]
    cost = xr.DataArray(np.reshape(costs, [len(axis) for axis in labels.values()]), labels)
    one = xr.ones_like(cost)
    runs = xr.Dataset(
        {
            "total_cost": cost,
            "lower_bound": cost.where(cost.algorithm == "exact"),
            "cpu_seconds": one,
            "phase_one_seconds": one,
            "fleet": one.expand_dims(type=["small", "large"], axis=-1),
            "costs": cost.expand_dims(part=["ownership"], axis=-1),
        },
        attrs={"format_version": 2, "config": chosen.as_json()},
    )
    write_dataset(runs, folder / "study.nc")
    publish(folder / "study.nc", folder)
    return runs


def test_an_interval_is_that_of_students_t():
    by_repeat = np.array([0.5, 1.5, 2.0, 0.7])
    margin = 3.182446 * by_repeat.std(ddof=1) / 2  # From a printed table, for three degrees.
    found = verdict(by_repeat)
    assert (found.low, found.high) == pytest.approx((1.175 - margin, 1.175 + margin), abs=1e-6)
    assert found.says == "holds" and 0.04 < found.p_value < 0.05
    assert verdict(-by_repeat).says == "the opposite holds"
    assert verdict(by_repeat - 1).says == "not shown"
    assert verdict(by_repeat[:1]).says == "needs repeats"
    assert verdict(np.ones(5)).says == "no spread to test"


@pytest.mark.parametrize(
    ("unit", "changes"),
    [
        ("seed", {"instances": {"demand_seeds": [0, 1, 2]}, "seed": [5, 6]}),
        ("method_seed", {"seed": [0, 1, 2]}),
    ],
)
def test_a_verdict_counts_repeats_and_not_instances(unit, changes, tmp_path):
    """In each repeat one α wins on all 96 instances, which a test of instances would call sure."""
    random = np.random.default_rng(0)

    def cost_of(algorithm, **place):
        costs = {"fo": 110, "pss-0.1": 102, "pss-0.1-json-dumps": 101}
        return costs.get(algorithm, [103, 103, 101.5][place[unit]]) + 0.01 * random.random()

    chosen = study(methods=["fo", "pss", "exact"], pss={"heuristics": ["json:dumps"]}, **changes)
    costs = made_up(tmp_path, chosen, cost_of).total_cost
    found = table(tmp_path, "findings").drop_duplicates("Finding").set_index("Finding")
    means = costs.mean([dim for dim in costs.dims if dim not in (unit, "algorithm")])
    test = stats.ttest_rel(means.sel(algorithm="pss-0.1"), means.sel(algorithm="pss-0.2"))
    alpha = found.loc["A larger α is better"]
    assert [alpha["Low"], alpha["High"]] == pytest.approx([*test.confidence_interval()])
    assert (alpha["Repeats"], alpha["Verdict"]) == (3, "not shown")
    assert found["Verdict"]["PSS beats FO"] == "holds"
    assert found["Verdict"]["json:dumps beats Phase I"] == "holds"


def test_we_are_set_beside_only_the_papers_rows_with_a_proven_optimum(tmp_path):
    def cost_of(scenario, subproblems, **place):
        return 150 if scenario == "Sc4" else {"quick": 101, "solver": 102}[subproblems]

    changes = {"subproblems": ["quick", "solver"], "pss": {"alphas": [0.1]}}
    made_up(tmp_path, study(methods=["fo", "pss", "exact"], **changes), cost_of)
    beside = table(tmp_path, "paper", index_col=["Scenario", "Method"])
    overall = beside.loc["All"]
    assert overall["Gap rows"].tolist() == [44] * 4
    assert overall["Gap paper"]["PSS(α₁) solver"] == pytest.approx(0.0384, abs=5e-5)
    assert overall["Gap ours"].tolist() == pytest.approx([0.01, 0.02, 0.01, 0.02])
    assert beside.loc["Sc4"]["Gap ours"].isna().all()
    # The paper's own row of averages.
    assert beside["Seconds paper"]["Sc4", "FO solver"] == pytest.approx(231.72, abs=0.005)
    assert beside["Vehicles paper"]["Sc2", "FO quick"] == pytest.approx(0.46 + 1.83)


@pytest.fixture(scope="module")
def heuristics_alone(tmp_path_factory):
    """No method gives a bound, and PSS runs on one of two settings."""
    chosen = study(
        results=str(tmp_path_factory.mktemp("study") / "results"),
        methods=["fo", "pss"],
        instances=TINY | {"customers": 8, "settings": [1, 2]},
        fo={"groups": [2, None]},
        pss={"draws": [4, 1], "alphas": [0.3], "heuristics": ["greedy"], "settings": [1]},
    )
    return chosen, run_study(chosen)


def test_each_variant_is_named_and_averaged_only_over_what_it_ran_on(heuristics_alone):
    chosen, folder = heuristics_alone
    written = {path.relative_to(folder).as_posix() for path in folder.glob("[tf]*/*")}
    assert written | {"study.tex"} == set(output_files(chosen.config))
    costs = xr.load_dataset(folder / "study.nc").total_cost.squeeze()
    above = costs / costs.min(["groups", "draws", "algorithm"]) - 1
    shown = table(folder, "best_found", index_col="No.")
    fo, pss = (
        shown["Sc1 FO quick, groups of about ten"],
        shown["Sc1 PSS(α₁) quick, 2 groups, 1 draw"],
    )
    assert fo["Ave"] == pytest.approx(
        above.sel(algorithm="fo", groups="none").mean().item(), abs=1e-9
    )
    run = above.sel(algorithm="pss-0.3", groups="2", draws=1, setting=1).item()
    assert pss["Ave of 1"] == pytest.approx(run, abs=1e-9) and pss[["2", "Ave"]].isna().all()
    findings = {"More draws are better", "Other groups are better", "greedy beats Phase I"}
    assert findings < set(table(folder, "findings")["Finding"])
    for path in folder.glob("*/*.tex"):
        assert "``quick'' is" in path.read_text(encoding="utf-8") or path.stem == "settings"


def test_the_figures_draw_what_is_stored(heuristics_alone):
    _, folder = heuristics_alone
    runs = xr.load_dataset(folder / "study.nc").squeeze().sel(setting=1)
    run = runs.sel(algorithm="pss-0.3-greedy", groups="2", draws=4)
    results = Results(folder / "study.nc")

    def line_in(chart):
        lines = chart.figure.axes[0].lines
        title = "PSS(α₁) quick, 2 groups, 4 draws, greedy"
        return next(line for line in lines if line.get_label() == title).get_data()

    def above(cost):
        return 100 * (float(cost) / float(runs.total_cost.min()) - 1)

    draws, costs = line_in(figures.cost_against_draws(results))
    best_so_far = [above(run.draw_cost.sel(draw=slice(count)).min()) for count in draws]
    assert len(draws) == 4 and costs == pytest.approx(best_so_far)
    within, shares = line_in(figures.profile_of_cost(results))
    assert shares.tolist() == [100 * (step >= above(run.total_cost) - 1e-9) for step in within]


def test_a_table_that_the_config_no_longer_has_is_removed(heuristics_alone, tmp_path):
    publish(VERSION_1 / "study.nc", tmp_path)
    (tmp_path / "tables/mine.csv").write_text("kept")
    assert (tmp_path / "tables/gaps.csv").exists()
    publish(heuristics_alone[1] / "study.nc", tmp_path)
    assert not (tmp_path / "tables/gaps.csv").exists() and (tmp_path / "tables/mine.csv").exists()


def test_a_study_of_format_version_1_gives_the_table_that_it_gave_then(tmp_path):
    publish(VERSION_1 / "study.nc", tmp_path)
    then = pd.read_csv(VERSION_1 / "gaps.csv", index_col="No.")
    now = table(tmp_path, "gaps", index_col="No.").iloc[:, : then.shape[1]]
    assert now.map("{:.2%}".format).values.tolist() == then.values.tolist()
    assert "All share one seed" in (tmp_path / "tables/findings.md").read_text(encoding="utf-8")


def test_a_study_of_a_later_format_is_refused(tmp_path, capsys):
    later = xr.load_dataset(VERSION_1 / "study.nc").assign_attrs(format_version=99)
    write_dataset(later, tmp_path / "study.nc")
    assert main("tables", str(tmp_path / "study.nc"), *PAPER, str(tmp_path / "report.html")) == 2
    assert "Upgrade fleetx" in capsys.readouterr().err


def test_the_study_of_seasons_gives_what_is_owned_and_rented(tmp_path):
    peak = {"first_week": 48, "weeks": 8, "peaks": [6], "rental_prices": [1, 9]}
    pss = {"draws": 1, "alphas": [0.1]}
    folder = run_study(study(results=str(tmp_path), seasons=peak, instances=TINY, pss=pss))
    shown = table(folder, "seasons", index_col="Rent")
    cheap, dear = (shown.filter(like="Rented").sum(axis=1)[price] for price in (1, 9))
    assert cheap > dear == 0 and shown["Saving"][9] == 0


def test_the_worked_example_of_the_docs_runs(tmp_path):
    instances = TINY | {"settings": [1, 2, 13]}
    changes = {"methods": ["fo", "pss", "exact"], "pss": {"draws": 2}}
    run_study(study(results=str(tmp_path / "results"), instances=instances, **changes))
    page = (ROOT / "docs/study.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "by_capacity.pdf").read_bytes().startswith(b"%PDF")

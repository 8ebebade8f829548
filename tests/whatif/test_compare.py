import _thread
import csv
import os
import signal

import numpy as np
import pytest

import fleetx
from tests.files import PROBLEM_FILE, read_files, started, write_problem
from tests.oracles.steady import brute_force, random_problem

ORDERS = "id,date,quantity\n" + "".join(
    f"{name},2025-03-{3 + 7 * week:02},{quantity}\n"
    for name in "ab"
    for week, quantity in enumerate([10, 70, 10, 50])
)


def rows(folder):
    with (folder / "compare.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.lowest
def test_each_case_is_a_row_and_a_folder_that_states_it(cli, tmp_path):
    path, out = write_problem(tmp_path), tmp_path / "out"
    command = "compare", path, "--out", out, "--vary", "demand_scale=1,15,100"
    code, printed, _ = cli(*command)
    *solved, failed = found = rows(out)
    assert [*found[0]][:6] == [
        "case",
        "demand_scale",
        "status",
        "total_cost",
        "lower_bound",
        "fleet",
    ]
    assert code == 0 and [row["status"] for row in found] == ["optimal", "optimal", "infeasible"]
    assert [row["fleet"] for row in found] == ["1 x van", "2 x van", ""]
    assert "the largest vehicle carries 90" in failed["cause"] and failed["cause"] in printed
    assert "From demand_scale 1 to 15: 1 × van gives way to 2 × van." in printed

    stored = [out / row["case"] / "solution.nc" for row in solved]
    written = [own.stat().st_mtime_ns for own in stored]
    assert "kept 2 from an earlier run" in cli(*command)[2] and rows(out) == found
    assert [own.stat().st_mtime_ns for own in stored] == written

    write_problem(tmp_path, "id,annual_demand\na,5\n")
    for row in solved:
        again = fleetx.solve(fleetx.read_problem(out / row["case"] / "problem.yaml"))
        assert again.total_cost == pytest.approx(float(row["total_cost"]))
    assert "kept" not in cli(*command[:-1], "demand_scale=1")[2]


def test_the_dataset_has_a_dimension_for_each_key_and_the_costs_of_brute_force():
    problem = random_problem("aligned", 0, 3)
    varied = {"order_cost": np.array([5, 500]), "max_stops": [1, 3]}
    found = fleetx.compare(problem, varied, threads=1)
    assert found.fleet.dims == ("order_cost", "max_stops", "type")
    assert np.allclose(found.costs.sum("part"), found.total_cost)
    for (cost, stops), total in found.total_cost.to_series().items():
        case = problem.model_copy(update={"order_cost": cost, "max_stops": int(stops)})
        assert total == pytest.approx(brute_force(case), rel=1e-4)


def test_several_problems_and_their_overloaded_trips(tmp_path):
    for name in ("north", "south"):
        (tmp_path / name).mkdir()
    mondays = PROBLEM_FILE.replace("stagger: false", "weekdays: [Mon], every_weeks: [1]")
    read_files(tmp_path / "north", "fill_rate: 0\n", text=mondays, orders=ORDERS)
    paths = [tmp_path / "north/problem.yaml", write_problem(tmp_path / "south")]
    found = fleetx.compare(paths, {"max_fill": [1, 0.4]}, out=tmp_path / "out", time_limit=2)
    overloaded = found.overloaded_trips.sel(problem="north")
    assert overloaded.values.tolist() == [2, 0]
    assert found.overloaded_trips.sel(problem="south").isnull().all()
    assert "Overloaded trips" in (tmp_path / "out/compare.html").read_text(encoding="utf-8")


def test_every_case_is_checked_before_any_is_solved(cli, tmp_path):
    path, out = write_problem(tmp_path), tmp_path / "out"
    code, _, errors = cli("compare", path, "--out", out, "--vary", "order_cost=1,-2,many")
    assert code == 2 and "case order_cost=-2" in errors and "case order_cost=many" in errors
    assert not out.exists()


def test_a_users_own_problem_file_is_not_overwritten(cli, tmp_path):
    (own := tmp_path / "out/order_cost=1").mkdir(parents=True)
    flags = "--out", own.parent, "--vary", "order_cost=1"
    kept = write_problem(own)
    assert "would overwrite" in cli("compare", write_problem(tmp_path), *flags)[2]
    assert kept.read_text() == PROBLEM_FILE


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_comparison_resumes(sent, cli, tmp_path):
    table = "id,annual_demand\n" + "".join(f"c{n},{500 + 7 * n}\n" for n in range(100))
    path = write_problem(tmp_path, table, PROBLEM_FILE.replace("false", "true"))
    command = ["compare", path, "--out", tmp_path / "out", "--vary", "trip_cost=80,90"]
    command += ["--threads", "1", "--time-limit", "1"]
    with started(*command) as run:
        assert any("solving trip_cost=90" in line for line in run.stderr)
        os.kill(run.pid, sent)
        # This ends only once the workers, which share the stream, have gone too.
        rest = run.stderr.read()
    assert sent == signal.SIGKILL or (run.returncode, rest) == (130, "Stopped.\n")
    if sent == signal.SIGINT:
        assert [row["status"] == "not solved" for row in rows(tmp_path / "out")] == [False, True]
    assert not (tmp_path / "out/trip_cost=90/summary.json").exists()
    assert "kept 1 from an earlier run" in cli(*command)[2]
    assert all(row["total_cost"] for row in rows(tmp_path / "out"))


def stop_at(words):
    def listener(done, count, news):
        if news.startswith(words):
            _thread.interrupt_main()

    return listener


def test_a_stopped_comparison_shows_its_finished_cases(browser, tmp_path):
    path = write_problem(tmp_path)
    varied = {"order_cost": [1, 2, 3]}
    keywords = {"out": tmp_path / "out", "threads": 1, "time_limit": 1}
    with pytest.raises(KeyboardInterrupt):
        fleetx.compare(path, varied, progress=stop_at("solving order_cost=1"), **keywords)
    assert not (tmp_path / "out/compare.html").exists()

    with pytest.raises(KeyboardInterrupt):
        fleetx.compare(path, varied, progress=stop_at("solving order_cost=2"), **keywords)
    statuses = [row["status"] for row in rows(tmp_path / "out")]
    assert statuses == ["optimal", "not solved", "not solved"]
    page = browser.new_page()
    page.goto((tmp_path / "out/compare.html").as_uri())
    header = page.inner_text("header")
    assert "in the one finished case" in header and "stopped after 1 of 3 cases" in header
    assert "no plan" not in header
    assert page.locator("#cases a").count() == 1
    assert page.inner_text("#cases").count("not solved") == 2
    page.close()

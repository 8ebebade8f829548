"""No command touches a file that fleetx did not write, and runs into one folder keep apart."""

import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fleetx
from fleetx import api
from fleetx.io import atomic
from fleetx.io.ownership import RECORD, not_ours
from fleetx.io.roads.squares import _write_squares, is_our_square
from fleetx.report.outputs import FILE_NAMES
from fleetx.whatif.folder import reserved
from tests.files import write_problem
from tests.oracles.steady import make_problem

UNRECORDED = Path(__file__).parent.parent / "fixtures/unrecorded"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path):
    """A small change, which leaves the file in its form."""
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book["Plan"]["J2"] = "call first"
        book.save(path)
        return
    changes = {".csv": (b"a,", b"z,"), ".html": (b"</main>", b"<p>Agreed</p></main>")}
    old, new = changes.get(
        path.suffix, (b"{", b'{"note": 1, ' if "summary" in path.name else b"{ ")
    )
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.fixture
def home(tmp_path):
    """A problem, today's plan, and in `out` all the files of an earlier release."""
    return shutil.copytree(UNRECORDED, tmp_path / "home", copy_function=shutil.copyfile)


@pytest.fixture
def solve(cli, home):
    def run(out, baseline=home / "today.csv"):
        flags = ["--baseline", baseline] if baseline else []
        code, _, errors = cli("solve", home / "problem.yaml", "--out", out, "--quiet", *flags)
        return code, errors

    return run


@pytest.fixture
def no_search(monkeypatch):
    return lambda: monkeypatch.setattr(api, "run", lambda *_: pytest.fail("it searched"))


def test_a_users_files_are_all_named_before_the_search(solve, home, tmp_path, no_search):
    no_search()
    for name in FILE_NAMES:
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    code, errors = solve(tmp_path)
    assert code == 2 and all(name in errors for name in FILE_NAMES) and "another --out" in errors
    assert contents(tmp_path) == before


def test_a_file_that_cannot_be_read_is_named_before_the_search(solve, home, monkeypatch, no_search):
    def locked(self, *arguments, usual=Path.open, **keywords):
        if self.name == "plan.xlsx":
            raise PermissionError(13, "Permission denied", str(self))
        return usual(self, *arguments, **keywords)

    solve(home / "out")
    no_search()
    # Only Windows locks an open file, so its refusal is put in by hand.
    monkeypatch.setattr(Path, "open", locked)
    assert "plan.xlsx cannot be read: Permission denied. Is it open" in solve(home / "out")[1]


def test_a_link_is_a_users_file(solve, tmp_path):
    (tmp_path / "plan.xlsx").symlink_to(tmp_path / "not mounted/plan.xlsx")
    assert solve(tmp_path)[0] == 2 and (tmp_path / "plan.xlsx").is_symlink()


@pytest.mark.parametrize("has_record", [True, False])
def test_results_are_replaced_until_someone_edits_them(has_record, solve, home, no_search):
    out = home / "out"
    if has_record:
        assert solve(out)[0] == 0 and solve(out)[0] == 0
    no_search()
    for path in (out / name for name in FILE_NAMES if name != "solution.nc"):
        written = path.read_bytes()
        edit(path)
        before = contents(out)
        code, errors = solve(out)
        assert code == 2 and f"would overwrite {path}. " in errors and contents(out) == before
        path.write_bytes(written)


def test_with_no_record_a_file_that_was_saved_later_is_the_users(solve, home):
    os.utime(home / "out/report.html", (time.time() + 3600,) * 2)
    assert "report.html" in solve(home / "out")[1]


@pytest.mark.parametrize("has_record", [True, False])
@pytest.mark.parametrize("is_edited", [True, False])
def test_only_our_own_outdated_file_is_removed(has_record, is_edited, solve, home):
    out = home / "out"
    if has_record:
        solve(out)
    if is_edited:
        edit(out / "changes.csv")
    assert solve(out, baseline=None)[0] == 0
    assert (out / "changes.csv").exists() == is_edited


def test_the_schedule_of_todays_plan_stays_though_fleetx_wrote_it(solve, home):
    out = home / "out"
    solve(out)
    today, before = shutil.copy(out / "plan.csv", out / "today.csv"), contents(out)
    code, errors = solve(out, today)
    assert code == 2 and "schedule.csv, which this run reads" in errors and contents(out) == before


def test_a_file_that_turns_up_during_the_search_stays_and_so_does_the_plan(
    solve, tmp_path, monkeypatch
):
    def run(*arguments, usual=api.run):
        (tmp_path / "plan.xlsx").write_text("mine")
        return usual(*arguments)

    monkeypatch.setattr(api, "run", run)
    code, errors = solve(tmp_path)
    rescue = Path(re.search("are in (.*)", errors)[1])
    assert code == 2 and (tmp_path / "plan.xlsx").read_text() == "mine"
    assert not (tmp_path / "plan.csv").exists()
    assert {path.name for path in rescue.iterdir()} == {*FILE_NAMES}
    assert fleetx.read_solution(rescue / "solution.nc").evaluation.feasible
    shutil.rmtree(rescue)


def test_runs_into_one_folder_do_not_mix(tmp_path, monkeypatch):
    def slowly(self, target, usual=Path.replace):
        time.sleep(0.002)
        return usual(self, target)

    def write(number):
        atomic.check_folder(tmp_path, FILE_NAMES, [])
        with atomic.staged_folder(tmp_path, FILE_NAMES) as stage:
            for name in FILE_NAMES[number % 2 :]:
                (stage / name).write_text(str(number))

    monkeypatch.setattr(Path, "replace", slowly)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(6)))
    [number] = {path.read_text() for path in tmp_path.glob("[!.]*")}
    assert len([*tmp_path.glob("[!.]*")]) == len(FILE_NAMES) - int(number) % 2
    assert not not_ours(tmp_path, FILE_NAMES)


WRITER = """
import os, sys
from pathlib import Path
from fleetx.io.atomic import staged_folder
usual = Path.replace
def pausing(self, target):
    if target.name == "b":
        print(flush=True)
        sys.stdin.read()
    return usual(self, target)
Path.replace = pausing
with staged_folder(Path(sys.argv[1]), ()) as stage:
    for name in "ab":
        (stage / name).write_text("theirs")
    print(stage, flush=True)
    sys.stdin.readline()
"""


@pytest.mark.parametrize("is_moving_in", [False, True])
def test_a_draft_is_cleared_only_once_its_run_is_dead(is_moving_in, tmp_path):
    def write():
        with atomic.staged_folder(tmp_path, ()) as stage:
            for name in "ab":
                (stage / name).write_text("ours")

    (tmp_path / ".draft-notes").mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], **pipes) as other:
        draft = Path(other.stdout.readline().strip())
        write()
        assert (draft / "a").read_text() == "theirs"
        if is_moving_in:
            print(file=other.stdin, flush=True)
            other.stdout.readline()
            assert [(tmp_path / name).read_text() for name in "ab"] == ["theirs", "ours"]
        other.kill()
        other.wait()
    write()
    left = {path.name for path in tmp_path.iterdir()}
    assert left - {atomic.LOCK} == {"a", "b", RECORD, ".draft-notes"}


def test_init_makes_all_its_files_or_none(cli, tmp_path):
    (tmp_path / "today.csv").symlink_to(tmp_path / "elsewhere")
    assert "today.csv exists already" in cli("init", tmp_path)[2]
    with pytest.raises(FileExistsError):
        atomic.create_files(tmp_path, {"problem.yaml": b"", "today.csv": b""})
    assert [path.name for path in tmp_path.iterdir()] == ["today.csv"]


@pytest.mark.parametrize("has_record", [True, False])
def test_road_tables_are_replaced_until_someone_edits_them(has_record, tmp_path):
    names, table = ["depot", 'a, "b"'], np.array([[0, 1.5], [np.inf, 0]])
    for _ in range(2):
        _write_squares(tmp_path, names, (table, table))
        if not has_record:
            (tmp_path / RECORD).unlink()
    km = tmp_path / "km.csv"
    km.write_bytes(km.read_bytes().replace(b"null", b"7"))
    assert not_ours(tmp_path, ["km.csv", "minutes.csv"], is_our_square) == ["km.csv"]


def test_roads_refuses_before_it_routes(cli, home, monkeypatch):
    monkeypatch.setattr("fleetx.io.roads.squares.from_osrm", lambda *_: pytest.fail("it routed"))
    (home / "km.csv").write_text(",depot,a\ndepot,0,1\na,1,0\n")
    code, _, errors = cli("roads", home / "problem.yaml", "--out", home, "--osrm", "unused")
    assert code == 2 and "km.csv. Either fleetx did not write it" in errors


def test_a_comparison_replaces_only_its_own_files(tmp_path):
    def compare(seed):
        return fleetx.compare(write_problem(tmp_path), {"order_cost": [1]}, out=out, seed=seed)

    out = tmp_path / "out"
    case = out / "order_cost=1"
    compare(seed=0)
    for record in out.rglob(RECORD):
        record.unlink()
    compare(seed=1)
    assert fleetx.read_solution(case / "solution.nc").options.seed == 1

    edit(case / "plan.xlsx")
    with (case / "problem.yaml").open("a") as file:
        file.write("# mine\n")
    before = contents(case)
    assert compare(seed=1).status.item() == "optimal"
    with pytest.raises(fleetx.FleetxError, match=r"plan\.xlsx, .*problem\.yaml\. Either"):
        compare(seed=2)
    assert contents(case) == before


def test_a_comparison_keeps_off_a_users_table_and_another_comparison(tmp_path):
    with reserved(tmp_path), pytest.raises(fleetx.FleetxError, match="another comparison"):
        fleetx.compare(make_problem(), out=tmp_path)
    (tmp_path / "compare.csv").write_text("mine")
    with pytest.raises(fleetx.FleetxError, match=r"overwrite .*compare\.csv"):
        fleetx.compare(make_problem(), out=tmp_path)
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["compare.csv"]

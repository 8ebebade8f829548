"""What the machine, its caches and other users of the same libraries may do to a run."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import gurobipy
import highspy
import pytest

import fleetx
from fleetx.io import atomic
from fleetx.io.stored import netcdf
from fleetx.problem.options import Options, usable_cores
from fleetx.runtime.kernel_cache import digest_of
from fleetx.whatif.workers import workers
from tests.conftest import ROOT
from tests.oracles.steady import make_problem

KERNEL = """
from fleetx.runtime import jit
from constants import FACTOR

jit.kernel_cache.source_digest = lambda: str(FACTOR)

@jit.kernel
def scaled(number):
    return FACTOR * number

print(scaled(2), sum(scaled.stats.cache_hits.values()))
"""


def run_kernel(folder, cache, before="", factor=3):
    """Its result, and whether that came from the cache. The digest follows the factor."""
    (folder / "constants.py").write_text(f"FACTOR = {factor}")
    if not (script := folder / "kernel.py").exists():
        script.write_text(KERNEL)
    code = f"{before}\nimport kernel"
    settings = {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=os.environ | settings, capture_output=True
    )
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.lowest
def test_a_truncated_cache_file_is_made_anew(suffix, tmp_path):
    assert run_kernel(tmp_path, tmp_path / "cache") == (6, 0)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [run_kernel(tmp_path, tmp_path / "cache") for _ in range(2)] == [(6, 0), (6, 1)]


@pytest.mark.lowest
def test_cached_kernels_run_without_the_compiler():
    code = """
import sys
from fleetx.exact.warm_up import warm_up
from fleetx.runtime.clock import Clock

warm_up(Clock(), lagrangian=True)
print("numba.np.linalg" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    cached = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (cached.returncode, cached.stdout, cached.stderr) == (0, "False\n", "")


def test_a_full_disk_only_costs_the_cache(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run_kernel(tmp_path, tmp_path / "cache", full) == (6, 0)


def test_the_digest_counts_in_pycache_too(tmp_path):
    (blocked := tmp_path / "file").touch()
    assert run_kernel(tmp_path, blocked) == (6, 0) and [*tmp_path.glob("__pycache__/*.nbi")]
    assert run_kernel(tmp_path, blocked, factor=5) == (10, 0)


@pytest.mark.parametrize("name", ["problem/times.py", "prepare/resources.py", "problem/schema.py"])
def test_the_digest_covers_the_constants_of_kernels(name, tmp_path):
    package = shutil.copytree(ROOT / "fleetx", tmp_path / "fleetx")
    before = digest_of(package)
    (package / name).write_text((package / name).read_text() + "\n")
    assert digest_of(package) != before


@pytest.mark.parametrize("method", ["mip", "fo"])
def test_ctrl_c_is_heard_while_gurobi_runs(method, monkeypatch):
    pressed, after = threading.Event(), []

    class Model(gurobipy.Model):
        def optimize(self, callback=None):
            def press(model, where):
                if self.NumVars > 10 and not pressed.is_set():
                    pressed.set()
                    os.kill(os.getpid(), signal.SIGINT)
                if callback:
                    callback(model, where)

            after.append(pressed.is_set())
            super().optimize(press)

    monkeypatch.setattr(gurobipy, "Model", Model)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solution = fleetx.solve(make_problem(range(100, 800, 100)), method, solver="gurobi")
    finally:
        signal.signal(signal.SIGINT, usual)
    assert solution.interrupted and sum(after) <= 1


@pytest.mark.lowest
def test_a_users_own_highs_may_have_other_threads():
    def own_solve():
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 2)
        model.addVar(0, 1)
        return model.run()

    seasons = [{"name": "a", "first_week": 1}, {"name": "b", "first_week": 27, "demand_factor": 2}]
    problem = make_problem(seasons=seasons)
    try:
        first = fleetx.solve(problem, threads=1)
        assert own_solve() == highspy.HighsStatus.kOk
        second = fleetx.solve(problem, threads=1)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    assert first.status == second.status == "optimal"
    assert first.history[0].lower_bound == second.history[0].lower_bound


def test_the_default_threads_keep_to_the_limit_that_loky_reads(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    usable_cores.cache_clear()
    try:
        assert (Options().cores, Options(threads=3).cores) == (1, 3)
    finally:
        usable_cores.cache_clear()


def leak_limit():
    from loky import process_executor

    return process_executor._MAX_MEMORY_LEAK_SIZE


@pytest.mark.lowest
def test_a_worker_may_grow():
    with workers(1) as pool:
        assert pool.submit(leak_limit).result() > 10**12


def test_netcdf_gets_a_plain_path_though_the_temporary_folder_has_none(tmp_path, monkeypatch):
    for name in ("Zoë", "public"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Zoë"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "missing"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "public"))
    with netcdf._plainly_named(path := tmp_path / "Zoë/solution.nc") as plain:
        assert plain.parent.parent == tmp_path / "public"
        assert stat.S_IMODE(plain.parent.stat().st_mode) == 0o700
    netcdf.write_solution(solution := fleetx.solve(make_problem()), path)
    assert fleetx.read_solution(path) == solution and not [*(tmp_path / "public").iterdir()]


def test_results_are_drafted_in_a_folder_with_the_usual_rights(tmp_path):
    """On Windows a file keeps the rights of the folder in which it was made."""
    (usual := tmp_path / "usual").mkdir()
    with atomic.staged_folder(tmp_path / "out", ()) as stage:
        assert stage.stat().st_mode == usual.stat().st_mode
    assert not stage.exists()


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(fleetx.FleetxError, match="Access is denied"):
        atomic.check_folder(tmp_path, ["plan.csv"], [])
    assert len(tries) == 1

import re
import shutil
import zipfile

from tests.conftest import ROOT


def test_the_wheel_runs_outside_the_checkout(tmp_path, shell):
    shell(f"python -m build --wheel --no-isolation --outdir '{tmp_path}' .", ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        assert {"fleetx/web/static/page.css", "fleetx/web/static/picker.js"} < {*archive.namelist()}
    script = """
        chmod -R a-w site
        export PYTHONPATH=$PWD/site
        python -c 'import fleetx; print(fleetx.__file__)'
        python -m fleetx init depot
        python -m fleetx compare depot/problem.yaml --out out --method fo
        python -m fleetx show out/problem/solution.nc
        chmod -R u+w site
    """
    printed = shell(script, tmp_path).stdout
    assert printed.startswith(str(tmp_path / "site")) and printed.count("Annual cost") == 2
    assert "Delivery plan" in (tmp_path / "out/problem/report.html").read_text(encoding="utf-8")


def test_each_place_names_the_same_pythons():
    tested = re.search(r"TESTED := (.*)", (ROOT / "Makefile").read_text())[1].split()
    admitted = f"python>={tested[0]},<3.{int(tested[-1][2:]) + 1}"
    for name in ("environment.yml", "workflow/envs/fleetx.yaml"):
        assert admitted in (ROOT / name).read_text()
    assert f"Python {', '.join(tested[:-1])} or {tested[-1]}" in (ROOT / "README.md").read_text()


def test_make_names_the_way_out_of_another_python(tmp_path, shell):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    done = shell("make run TESTED=3.0 PYTHON=python", tmp_path, check=False)
    assert done.returncode and "make run PYTHON=python3.0" in done.stderr
    assert not (tmp_path / ".venv").exists()

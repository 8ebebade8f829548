import zipfile

from tests.conftest import ROOT


def test_the_wheel_runs_outside_the_checkout(tmp_path, shell):
    shell(f"python -m build --wheel --no-isolation --outdir '{tmp_path}' .", ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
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

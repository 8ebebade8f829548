import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEETX_ROADS_CACHE", str(folder := tmp_path / "cache"))
    return folder

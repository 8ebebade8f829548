"""One process compiles the search, and those that need it wait."""

import threading

import pytest

from fleetx.exact.compiling import Compiler, in_turn
from fleetx.runtime import kernel_cache


@pytest.fixture
def cold(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return kernel_cache.folder()


def test_a_second_user_of_a_search_waits_for_the_first(cold):
    events = []
    is_waiting = threading.Event()

    def second():
        with in_turn(False, is_waiting.set):
            events.append("second")

    thread = threading.Thread(target=second)
    with in_turn(False, pytest.fail):
        thread.start()
        assert is_waiting.wait(60)
        with in_turn(True, pytest.fail):
            events.append("the other search")
        events.append("first")
    thread.join()
    assert events == ["the other search", "first", "second"]


def test_a_search_is_compiled_ahead_until_it_is_cached(cold):
    with pytest.raises(KeyboardInterrupt), in_turn(False, pytest.fail):
        raise KeyboardInterrupt
    compiler = Compiler()
    compiler.prepare(doors=False)
    plain = compiler._process
    assert plain.poll() is None

    with in_turn(True, pytest.fail):
        pass
    compiler.prepare(doors=True)
    assert plain.poll() is not None and compiler._process is plain


def test_nothing_is_compiled_ahead_for_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(blocked))
    compiler = Compiler()
    compiler.prepare(doors=False)
    with in_turn(False, pytest.fail):
        assert compiler._process is None

"""Writing files so that a failure leaves the earlier ones whole, and a user's are never lost."""

import os
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from fleetx.io.ownership import RECORD, Recogniser, never, not_ours, record_with
from fleetx.runtime.errors import FleetxError, InputError

LOCK = ".fleetx.lock"
DRAFT = ".draft-"
# The random part of a new name has so many hexadecimal digits.
DIGITS = 12


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a path to write to. It replaces `target` only if the block ends well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(_new_name(f".{target.stem}.") + f".draft{target.suffix}")
    try:
        yield draft
        _flush(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with atomic_path(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def create_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Files that are the user's from the start. All are made or none, and they replace nothing."""
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as undo:
        for name, content in contents.items():
            with (folder / name).open("xb") as file:
                undo.callback((folder / name).unlink)
                file.write(content)
        undo.pop_all()


def new_folder(parent: Path, prefix: str, is_private: bool = False) -> Path:
    """`tempfile` will not do on Windows.

    Its folders pass on to their files that only the owner may read them, and where it may not
    write it tries again without end.
    """
    folder = parent / _new_name(prefix)
    folder.mkdir(0o700 if is_private else 0o777)
    return folder


@contextmanager
def removed_after(folder: Path) -> Iterator[Path]:
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def lock_at(path: Path, waits: bool = True) -> BaseFileLock:
    """The system frees it when its process dies. Colleagues who share the folder can take it."""
    return FileLock(path, blocking=waits, mode=0o666, thread_local=False)


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """Yield an empty folder, which goes with the block. Those of killed runs go first."""
    for other in parent.glob(DRAFT + "[0-9a-f]" * DIGITS):
        # A living run holds its lock, and to be refused that is an `OSError`.
        with suppress(OSError), _claimed(other):
            shutil.rmtree(other)
    draft = parent / _new_name(DRAFT)
    with _claimed(draft), removed_after(draft):
        draft.mkdir()
        yield draft


@contextmanager
def staged_folder(
    folder: Path, outdated: Iterable[str], recognises: Recogniser = never
) -> Iterator[Path]:
    """Yield an empty folder whose files all move into `folder` once the block ends well.

    Our files named in `outdated` that the block did not write are then removed, so that nothing of
    an earlier run passes for part of this one. No other file is touched: if one is in the way, the
    new files are saved elsewhere.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with draft_folder(folder) as stage:
        yield stage
        drafts = sorted(stage.iterdir())
        for draft in drafts:
            _flush(draft)
        try:
            with lock_at(folder / LOCK):
                _move_in(drafts, folder, outdated, recognises)
        except InputError as error:
            raise FleetxError(f"{error}. {_rescued(drafts)}") from None
        except OSError as error:
            raise FleetxError(
                f"{error.filename2 or error.filename} cannot be replaced: {error.strerror}. "
                f"Is it open in another program? {_rescued(drafts)}"
            ) from None


def check_folder(
    folder: Path,
    names: Collection[str],
    inputs: Iterable[Path | None],
    recognises: Recogniser = never,
    outdated: Iterable[str] = (),
) -> None:
    """Find out now, not after the search, that files of these names have nowhere to go."""
    targets = {(folder / name).resolve() for name in (*names, *outdated)}
    for path in inputs:
        # Unlike `Path.exists`, this does not raise on a name that is too long.
        if path and os.path.lexists(path) and path.resolve() in targets:
            raise InputError(
                f"the results would overwrite {path}, which this run reads: choose another --out "
                "folder"
            )
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, where a result has to go")
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        new_folder(nearest, ".trial-").rmdir()
    except OSError as error:
        raise InputError(f"cannot write results to {folder}: {error.strerror}") from None
    try:
        # Another run may be moving its files in.
        is_shared = names and (folder / LOCK).exists()
        with lock_at(folder / LOCK) if is_shared else nullcontext():
            _require_ours(folder, names, recognises)
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be read: {error.strerror}. Is it open in another program?"
        ) from None


def _new_name(prefix: str) -> str:
    return prefix + secrets.token_hex(DIGITS // 2)


@contextmanager
def _claimed(draft: Path) -> Iterator[None]:
    """The lock is beside the draft, so that it can be held before that is made."""
    path = draft.with_name(f"{draft.name}.lock")
    lock = lock_at(path, waits=False)
    lock.acquire()
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            path.unlink()


def _require_ours(folder: Path, names: Iterable[str], recognises: Recogniser) -> None:
    if taken := not_ours(folder, names, recognises):
        them = "it" if len(taken) == 1 else "them"
        raise InputError(
            f"the results would overwrite {', '.join(str(folder / name) for name in taken)}. "
            f"Either fleetx did not write {them}, or someone has changed {them} since. Choose "
            f"another --out folder, or move {them} away"
        )


def _rescued(drafts: list[Path]) -> str:
    """Saves them, and says where."""
    # On Windows the temporary folder is the user's own already.
    rescue = new_folder(Path(tempfile.gettempdir()), "fleetx-", is_private=os.name != "nt")
    for draft in drafts:
        shutil.copyfile(draft, rescue / draft.name)
    return f"The folder is left as it was, and the new files are in {rescue}"


def _move_in(
    drafts: list[Path], folder: Path, outdated: Iterable[str], recognises: Recogniser
) -> None:
    names = [draft.name for draft in drafts]
    _require_ours(folder, names, recognises)
    others = set(outdated) - set(names)
    stale = [folder / name for name in others - set(not_ours(folder, others, recognises))]
    with draft_folder(folder) as spare:
        record = spare / RECORD
        record.write_bytes(record_with(folder, drafts))
        _flush(record)
        _swap_in([record, *drafts], folder, stale, earlier=new_folder(spare, "earlier-"))


def _swap_in(drafts: list[Path], folder: Path, stale: list[Path], earlier: Path) -> None:
    """Move all the drafts into the folder, or if one cannot go, put everything back."""
    for path in filter(Path.is_file, [*(folder / draft.name for draft in drafts), *stale]):
        shutil.copy2(path, earlier / path.name)
    with _signals_held(), ExitStack() as undo:
        for draft in drafts:
            target = folder / draft.name
            draft.replace(target)
            undo.callback(_restore, target, earlier / draft.name, draft)
        for path in filter(Path.is_file, stale):
            path.unlink()
            undo.callback((earlier / path.name).replace, path)
        undo.pop_all()


def _restore(target: Path, earlier: Path, draft: Path) -> None:
    target.replace(draft)
    if earlier.exists():
        earlier.replace(target)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off Ctrl-C and `kill` for the instant in which old and new files are mixed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    usual = {
        number: signal.signal(number, lambda heard, _: held.append(heard))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for heard in held:
            signal.raise_signal(heard)

"""Writing files so that a failure leaves the earlier ones whole."""

import os
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fleetx.runtime.errors import FleetxError, InputError


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a path to write to. It replaces `target` only if the block ends well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.stem}.{os.getpid()}.draft{target.suffix}")
    try:
        yield draft
        _flush(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with atomic_path(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def new_folder(parent: Path, prefix: str, is_private: bool = False) -> Path:
    """`tempfile` will not do on Windows.

    Its folders pass on to their files that only the owner may read them, and where it may not
    write it tries again without end.
    """
    (folder := parent / f"{prefix}{secrets.token_hex(6)}").mkdir(0o700 if is_private else 0o777)
    return folder


@contextmanager
def removed_after(folder: Path) -> Iterator[Path]:
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def staged_folder(folder: Path, outdated: Iterable[str]) -> Iterator[Path]:
    """Yield an empty folder whose files all move into `folder` once the block ends well.

    Files named in `outdated` that the block did not write are then removed, so that nothing of an
    earlier run passes for part of this one. Other files stay.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with removed_after(new_folder(folder, ".draft-")) as stage:
        yield stage
        drafts = sorted(stage.iterdir())
        for draft in drafts:
            _flush(draft)
        stale = [folder / name for name in set(outdated) - {draft.name for draft in drafts}]
        try:
            _swap_in(drafts, folder, stale)
        except OSError as error:
            # On Windows the temporary folder is the user's own already.
            rescue = new_folder(Path(tempfile.gettempdir()), "fleetx-", os.name != "nt")
            for draft in drafts:
                shutil.copyfile(draft, rescue / draft.name)
            raise FleetxError(
                f"{error.filename2 or error.filename} cannot be replaced: {error.strerror}. "
                f"Is it open in another program? The folder is left as it was, and the new files "
                f"are in {rescue}"
            ) from None


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path | None]) -> None:
    """Find out now, not after the search, that the results have nowhere to go."""
    targets = {(folder / name).resolve() for name in names}
    for path in inputs:
        if path and path.resolve() in targets:
            raise InputError(f"the results would overwrite {path}: choose another --out folder")
    if blocked := [target for target in targets if target.is_dir()]:
        raise InputError(f"{blocked[0]} is a folder, where a result has to go")
    try:
        new_folder(next(p for p in (folder, *folder.parents) if p.exists()), ".trial-").rmdir()
    except OSError as error:
        raise InputError(f"cannot write results to {folder}: {error.strerror}") from None


def _swap_in(drafts: list[Path], folder: Path, stale: list[Path]) -> None:
    """Move all the drafts into the folder, or if one cannot go, put everything back."""
    with removed_after(new_folder(folder, ".earlier-")) as earlier:
        for path in filter(Path.is_file, [*(folder / draft.name for draft in drafts), *stale]):
            _duplicate(path, earlier / path.name)
        with _signals_held(), ExitStack() as undo:
            for draft in drafts:
                draft.replace(target := folder / draft.name)
                undo.callback(_restore, target, earlier / draft.name, draft)
            for path in filter(Path.is_file, stale):
                path.unlink()
                undo.callback((earlier / path.name).replace, path)
            undo.pop_all()


def _duplicate(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:  # Not every file system has links.
        shutil.copy2(path, copy)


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

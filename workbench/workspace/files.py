"""Reading and replacing a workspace's files, so that no fault leaves one half written."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import InputError

LOCK_NAME = ".workbench.lock"
_LOCK_SECONDS = 600


def read_text(path: Path, label: str, limit: int | None = None) -> str:
    """Return a UTF-8 file's text, line ends as they are. `limit` is in bytes."""
    try:
        if limit and path.stat().st_size > limit:
            raise InputError(f"{label}: the file is larger than the limit of {limit:,} bytes")
        return path.read_bytes().decode("utf-8")
    except UnicodeDecodeError as error:
        raise InputError(f"{label}: byte {error.start} is not UTF-8; save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror}") from None


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step. Call it inside `locked`."""
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(text.encode("utf-8"))
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            temporary.chmod(path.stat().st_mode)
        temporary.replace(path)
    except OSError as error:
        if temporary.is_file():
            temporary.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@contextmanager
def locked(root: Path) -> Iterator[None]:
    """Keep other commands from writing to a workspace. The system frees the lock of a dead one."""
    from filelock import FileLock, Timeout

    lock = FileLock(root / LOCK_NAME, timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{root}: another command is still writing here; try again") from None
    except OSError as error:
        raise InputError(f"{root}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()

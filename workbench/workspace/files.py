"""Reading and replacing a workspace's files, so that no fault leaves one half written."""

from __future__ import annotations

import os
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.data.files.decoding import encoding_of, load
from workbench.errors import InputError

LOCK_NAME = ".workbench.lock"
_LOCK_SECONDS = 600


def read_text(path: Path, label: str, limit: int | None = None) -> str:
    """Return a UTF-8 or UTF-16 file's text, line ends as they are. `limit` is in bytes."""
    try:
        if limit and path.stat().st_size > limit:
            raise InputError(f"{label}: the file is larger than the limit of {limit:,} bytes")
        raw = path.read_bytes()
        is_wide = raw.startswith((BOM_UTF16_LE, BOM_UTF16_BE))  # as Windows PowerShell saves it
        return raw.decode("utf-16" if is_wide else "utf-8")
    except UnicodeDecodeError as error:
        raise InputError(f"{label}: byte {error.start} is not UTF-8; save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror}") from None


class StoredFile:
    """A dataset or list of authors whose `text` is changed, and saved in the file's encoding."""

    def __init__(self, root: Path, label: str) -> None:
        self.path, self.label = root / label, label
        raw = load(self.path, label) if self.path.exists() else b""
        self._encoding, self._in_doubt = encoding_of(raw)
        whole = raw.decode(self._encoding, errors="replace")
        self.text = self._old = whole.rstrip("\x1a\0")
        self._raw = raw[: len(raw) - len(whole[len(self._old) :].encode(self._encoding))]

    def content(self) -> tuple[bytes, str]:
        """Return the bytes to save, and a notice if the text has outgrown the file's code page."""
        with suppress(UnicodeEncodeError):
            if self.text.startswith(self._old):
                raw = self._raw + self.text[len(self._old) :].encode(self._encoding)
            else:
                raw = self.text.encode(self._encoding)
            if raw.decode(encoding_of(raw)[0], errors="replace") == self.text:
                return raw, ""
        if self._in_doubt or "\ufffd" in self._old:
            raise InputError(
                f"{self.label}: its encoding is not clear, so the new text cannot be written in "
                "it; save it as UTF-8"
            )
        return self.text.removeprefix("\ufeff").encode("utf-8-sig"), (
            f"{self.label} is now UTF-8, as the new text would not read back from {self._encoding}"
        )


def save_all(files: Iterable[StoredFile]) -> list[str]:
    """Save files, or none if one cannot be encoded, and return notices. Call it inside `locked`."""
    contents = [(file.path, *file.content()) for file in files]
    for path, raw, _ in contents:
        _replace(path, raw)
    return [notice for _, _, notice in contents if notice]


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step. Call it inside `locked`."""
    _replace(path, text.encode("utf-8"))


def _replace(path: Path, raw: bytes) -> None:
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(raw)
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes files so that none is seen half written, and none is lost to a second writer."""

import contextlib
import errno
import fcntl
import hashlib
import os
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def check_writable(path: Path) -> None:
    """Raises the OSError now that writing would raise after the work."""
    folder = path.resolve().parent
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder, not a file", str(path))
    if not path.exists() and not folder.is_dir():
        raise FileNotFoundError(errno.ENOENT, f"the folder {folder} is missing", str(path))
    if not os.access(path if path.exists() else folder, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    if not _is_written_in_place(path):
        with _named(path), _draft_for(path.resolve()) as draft:
            draft.write(b"\n")  # A full disk may still make an empty file.


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that gets this name once it is whole, with the mode of the one that it replaces."""
    with _named(path):
        if _is_written_in_place(path):
            with open(path, "wb") as file:
                yield file
            return
        target = path.resolve()
        with _draft_for(target) as draft:
            yield draft
            draft.flush()
            os.fsync(draft.fileno())
            os.replace(draft.name, target)


def write_whole(path: Path, content: bytes) -> None:
    """Writes it through replacing()."""
    with replacing(path) as file:
        file.write(content)


@contextlib.contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Raises FileExistsError while another run is within this for the same file."""
    check_writable(path)
    target = path.resolve()
    # The lock is on a file of its own, as the target is replaced.
    lock = target.with_name(f".uwbstc-{hashlib.sha1(os.fsencode(target.name)).hexdigest()}.lock")
    while True:
        with _named(path):
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        with contextlib.ExitStack() as stack:
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise FileExistsError(f"another run is writing {path}; wait for its end, or "
                                      "choose another file") from None
            except OSError:  # Some network file systems have no locks.
                pass
            if os.fstat(descriptor).st_nlink:  # or else its last holder has just removed it
                stack.callback(lock.unlink, missing_ok=True)
                yield
                return


def _is_written_in_place(path: Path) -> bool:
    """A pipe or a device is, and a file beside which no other may be made."""
    return path.exists() and not (path.is_file() and os.access(path.resolve().parent, os.W_OK))


@contextlib.contextmanager
def _draft_for(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".uwbstc-{uuid.uuid4().hex}")
    try:
        with open(draft, "xb") as file:
            # There may be no old file, and only root may give one away.
            with contextlib.suppress(FileNotFoundError, PermissionError):
                old = target.stat()
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
                os.fchown(file.fileno(), -1, old.st_gid)
                os.fchown(file.fileno(), old.st_uid, -1)
            yield file
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _named(path: Path) -> Iterator[None]:
    """Errors name the user's file, where they would name a draft or nothing."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None

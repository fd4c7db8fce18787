"""Usage: faulty_folder.py FOLDER MOUNTPOINT

Shows FOLDER as a FUSE file system that has neither hard links nor RENAME_NOREPLACE.

FOLDER/bad lists offsets. A read of the file "disk" that covers one fails, and adds a byte to
FOLDER/asked. A write that covers one takes it off the list, as a drive would replace the sector.
"""

import errno
import os
import sys
from pathlib import Path
from typing import Any

from fusepy import FUSE  # type: ignore

STATUS = ["st_mode", "st_nlink", "st_uid", "st_gid", "st_size", "st_mtime", "st_ctime"]


class FaultyFolder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def __call__(self, operation: str, name: str, *arguments: Any) -> Any:
        return getattr(self, operation)(self.root / name.lstrip("/"), *arguments)

    def bad_offsets(self, path: Path) -> list[int]:
        bad = self.root / "bad"
        is_listed = path.name == "disk" and bad.exists()
        return [int(word) for word in bad.read_text().split()] if is_listed else []

    def read(self, path: Path, size: int, offset: int, handle: int) -> bytes:
        if any(0 <= bad - offset < size for bad in self.bad_offsets(path)):
            with open(self.root / "asked", "ab") as asked:
                asked.write(b".")
            raise OSError(errno.EIO, "bad sector")
        return os.pread(handle, size, offset)

    def write(self, path: Path, data: bytes, offset: int, handle: int) -> int:
        if offsets := self.bad_offsets(path):
            left = [str(bad) for bad in offsets if not 0 <= bad - offset < len(data)]
            (self.root / "bad").write_text(" ".join(left))
        return os.pwrite(handle, data, offset)

    def getattr(self, path: Path, handle: int | None = None) -> dict[str, Any]:
        status = path.lstat()
        return {field: getattr(status, field) for field in STATUS}

    def readdir(self, path: Path, handle: int) -> list[str]:
        return [".", "..", *os.listdir(path)]

    def open(self, path: Path, flags: int) -> int:
        return os.open(path, os.O_RDWR)

    def create(self, path: Path, mode: int) -> int:
        return os.open(path, os.O_RDWR | os.O_CREAT, mode)

    def release(self, path: Path, handle: int) -> None:
        os.close(handle)

    def rename(self, path: Path, new: str) -> None:
        path.rename(self.root / new.lstrip("/"))

    def unlink(self, path: Path) -> None:
        path.unlink()


if __name__ == "__main__":
    folder = FaultyFolder(Path(sys.argv[1]).resolve())
    FUSE(folder, sys.argv[2], foreground=True, nothreads=True, direct_io=True, big_writes=True)

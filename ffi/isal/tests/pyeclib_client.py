"""Writes or reads fragments with Swift's PyECLib, over the ISA-L in a given folder.

Usage: pyeclib_client.py write|read FRAGMENTS LIBRARY_FOLDER
"""

import itertools
import random
import sys
from pathlib import Path

from pyeclib.ec_iface import ECDriver  # type: ignore[import]

KINDS = ("isa_l_rs_cauchy", "isa_l_rs_vand")
CODES = [(kind, k, m) for kind in KINDS for k, m in ((4, 2), (10, 4))]


def require(condition: bool, message: str) -> None:
    if not condition:
        sys.exit(message)


def check_loaded(folder: Path) -> None:
    maps = Path("/proc/self/maps").read_text().splitlines()
    loaded = {Path(line.split(maxsplit=5)[-1]) for line in maps if "isal" in line}
    require({path.parent for path in loaded} == {folder.resolve()}, f"{loaded} is not {folder}")


def read(driver: ECDriver, fragments: list[bytes], lost_count: int, content: bytes) -> None:
    require(driver.encode(content) == fragments, "the fragments differ")
    for lost in list(itertools.combinations(range(len(fragments)), lost_count))[::7]:
        kept = [fragment for index, fragment in enumerate(fragments) if index not in lost]
        require(driver.decode(kept) == content, f"decoding without {lost} failed")
        rebuilt = driver.reconstruct(list(kept), list(lost))
        require(rebuilt == [fragments[index] for index in lost], f"rebuilding {lost} failed")


def main(mode: str, fragments: Path, library: Path) -> None:
    content = random.Random(1).randbytes(300_001)
    for kind, k, m in CODES:
        driver = ECDriver(k=k, m=m, ec_type=kind)
        check_loaded(library)
        paths = [fragments / f"{kind}-{k}-{index}" for index in range(k + m)]
        if mode == "write":
            for path, fragment in zip(paths, driver.encode(content)):
                path.write_bytes(fragment)
        else:
            read(driver, [path.read_bytes() for path in paths], m, content)
    print(f"ok: {mode} over {library}")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))

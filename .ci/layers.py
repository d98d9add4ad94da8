"""Fails if includes form a cycle among modules (a .c with its .h), or go against the layers."""
import graphlib
import re
import sys
from pathlib import Path

LAYERS = """base geometry mesh spline model subset degree mesher surface measure tiling gis
    gis/text gis/las gis/read gis/write job cli describe""".split()


def layer_of(module: str) -> int:
    return max((i for i, name in enumerate(LAYERS) if module.startswith(f"{name}/")), default=-1)


def main(source: Path) -> int:
    uses: dict[str, set[str]] = {}
    for path in source.rglob("*.[ch]"):
        module = str(path.relative_to(source).with_suffix(""))
        included = set(re.findall(r'#include "(.*)\.h"', path.read_text()))
        uses.setdefault(module, set()).update(included - {module})
    faults = [
        f"{module} includes {other}, of a later layer"
        for module, others in uses.items()
        for other in others
        if layer_of(other) > layer_of(module)
    ]
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        faults.append("a cycle of includes: " + ", ".join(error.args[1]))
    print(*faults, sep="\n", end="\n" if faults else "")
    return len(faults) > 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))

"""Fails if C outside the platform layer includes or calls more of the system than ISO C has."""
import re
import subprocess
import sys
from pathlib import Path

LAYER = "base/platform"
ISO_HEADERS = """assert ctype errno fenv float inttypes limits locale math setjmp stdalign stdarg
    stdatomic stdbool stddef stdint stdio stdlib string wchar wctype""".split()
OTHER_HEADERS = r"(cpl_|gdal|ogr|proj|geos_c|sqlite3|zlib|\w+intrin|arm_neon).*"
# These take a path in the code page of Windows, or an offset of 32 bits there.
UNPORTABLE = {"fopen", "freopen", "remove", "rename", "tmpfile", "tmpnam", "fseek", "ftell"}
CALL = r"(?<![\w.>])(\w+) ?\("
DECLARATION = r"(?<![\w.>])(?!return|else)\w+ \**(\w+)\("
COMMENT_OR_TEXT = r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""


def output_of(*command: str, given: str = "") -> str:
    return subprocess.check_output(command, input=given, text=True).strip()


def system_functions() -> set[str]:
    """What this machine's C library has beyond those headers."""
    libraries = [output_of("cc", f"-print-file-name=lib{name}.so.6") for name in "cm"]
    symbols = output_of("nm", "--dynamic", "--defined-only", *libraries)
    includes = "".join(f"#include <{name}.h>\n" for name in ISO_HEADERS)
    standard = output_of("cc", "-std=c11", "-E", "-dD", "-", given=includes)
    functions = set(re.findall(r" [TWi] (\w+)", symbols))
    return functions - set(re.findall(CALL, standard)) | UNPORTABLE


def faults_of(text: str, forbidden: set[str]) -> list[str]:
    headers = [
        f"includes <{name}.h>"
        for name in re.findall(r"#include <(.*)\.h>", text)
        if name not in ISO_HEADERS and not re.fullmatch(OTHER_HEADERS, name)
    ]
    code = re.sub(COMMENT_OR_TEXT, "", text, flags=re.S)
    called = set(re.findall(CALL, code)) - set(re.findall(DECLARATION, code))
    return headers + [f"calls {name}" for name in sorted(called & forbidden)]


def main(folders: list[str]) -> int:
    forbidden = system_functions()
    faults = [
        f"{path} {fault}; see src/{LAYER}"
        for folder in folders
        for path in sorted(Path(folder).rglob("*.[ch]"))
        if LAYER not in path.as_posix()
        for fault in faults_of(path.read_text(), forbidden)
    ]
    print(*faults, sep="\n", end="\n" if faults else "")
    return len(faults) > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

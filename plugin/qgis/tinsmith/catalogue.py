"""The program's table of options, as the build wrote it into options.json."""
from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Option:
    flag: str
    kind: str
    argument: str
    label: str
    help: str
    preset: str | None
    low: float | None
    high: float | None
    choices: list[str]

    @property
    def name(self) -> str:
        return self.flag.lstrip("-").replace("-", "_").upper()


_table = json.loads(Path(__file__).with_name("options.json").read_text(encoding="utf-8"))
VERSION: str = _table["version"]
OPTIONS = {name: [Option(**row) for row in rows] for name, rows in _table["commands"].items()}
_BY_FLAG = {option.flag: option for options in OPTIONS.values() for option in options}
_BY_FLAG["-a_srs"] = _BY_FLAG["-s_srs"]  # they mean the same, and only one is offered


def reword(text: str) -> str:
    """Calls the options in one of the program's texts what QGIS calls them."""

    def rename(word: re.Match[str]) -> str:
        option = _BY_FLAG.get(word[1])
        if not option:
            return word[0]
        value = word[2] or ""
        is_placeholder = value.strip(" .") == option.argument.strip(".")
        return f"“{option.label}” ({option.name}){'' if is_placeholder else value}"

    text = re.sub(r": tinsmith [a-z]+ --.*", "", text)  # a command to try is for a terminal
    return re.sub(r"(?<![^\s(])(--?[a-z][a-z_-]*)( [A-Z][A-Z:]*\b(?:\.{3})?)?", rename, text)

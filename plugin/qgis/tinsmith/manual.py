"""The page behind an algorithm's Help button. It is made here, and needs no network."""
from __future__ import annotations

from html import escape
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition, QgsProcessingUtils

STYLE = (
    "body{font:16px/1.5 sans-serif;max-width:60em;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{border-top:1px solid #ccc;padding:.3em .6em;"
    "text-align:left;vertical-align:top}"
)


def row(parameter: QgsProcessingParameterDefinition) -> str:
    hint = parameter.metadata().get("widget_wrapper", {}).get("hint", "")
    choices = ", ".join(getattr(parameter, "options", list)())
    remarks = [parameter.help(), choices and f"Choices: {choices}.", hint and f"{hint}."]
    return (
        f"<tr><td>{escape(parameter.description())}<td><code>{parameter.name()}</code>"
        f"<td>{escape(' '.join(filter(None, remarks)))}"
    )


def page_for(algorithm: QgsProcessingAlgorithm) -> str:
    sections: dict[str, list[str]] = {"Parameters": [], "Outputs": [], "Advanced parameters": []}
    for parameter in algorithm.parameterDefinitions():
        is_advanced = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
        usual = "Outputs" if parameter.isDestination() else "Parameters"
        sections["Advanced parameters" if is_advanced else usual].append(row(parameter))
    title = escape(algorithm.displayName())
    parts = [f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>']
    parts.append(f"<h1>{title}</h1><p>In scripts: <code>{algorithm.id()}</code>")
    parts += [f"<p>{escape(text)}" for text in algorithm.shortHelpString().split("\n")]
    for heading, rows in sections.items():
        parts += [f"<h2>{heading}</h2><table><tr><th>Label<th>Name<th>Meaning", *rows, "</table>"]
    path = Path(QgsProcessingUtils.tempFolder(), f"tinsmith-{algorithm.name()}.html")
    try:
        path.write_text("\n".join(parts), encoding="utf-8")
    except OSError:
        return ""
    return path.resolve().as_uri()

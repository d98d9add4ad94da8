"""What differs between releases of QGIS."""
from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis, QgsProcessingParameterDefinition


def with_widget(
    parameter: QgsProcessingParameterDefinition, widget: str, hint: str = ""
) -> QgsProcessingParameterDefinition:
    """One of those in widgets.py, which shows `hint` while it is empty. QGIS 4.4 finds it only by
    "widget_type"; earlier releases lack that, or crash on a Python widget that they find so."""
    wrapper = {"kind": f"tinsmith_{widget}", "hint": hint}
    if Qgis.QGIS_VERSION_INT >= 40400:
        wrapper["widget_type"] = wrapper["kind"]
    else:
        wrapper["class"] = f"{__package__}.widgets.ByClass"
    parameter.setMetadata({"widget_wrapper": wrapper})
    return parameter


def on_line() -> Any:
    """The flag that puts a label on its line, which has moved from QgsLabeling to Qgis."""
    flags = getattr(Qgis, "LabelLinePlacementFlag", None)
    return (flags or core.QgsLabeling.LinePlacementFlag).OnLine

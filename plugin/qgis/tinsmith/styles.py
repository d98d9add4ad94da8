"""How results look when they are loaded."""
from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsMeshLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

MAX_CLASSES = 5
LIGHT, DARK, EXCEPTION = "#f3f0c8", "#2b6fa8", "#e0784a"
OUTLINE = {"outline_color": "39,52,63,160", "outline_width": "0.1"}


def fill(colour: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, **OUTLINE})


def by_samples(layer: QgsVectorLayer) -> QgsGraduatedSymbolRenderer:
    field = layer.fields().indexOf("n_samples")
    low, high = int(layer.minimumValue(field)), int(layer.maximumValue(field))
    width = (high - low) // MAX_CLASSES + 1
    starts = range(low, high + 1, width)
    ramp = QgsGradientColorRamp(QColor(LIGHT), QColor(DARK))
    classes = []
    for place, first in enumerate(starts):
        last = min(first + width - 1, high)
        colour = ramp.color(place / max(len(starts) - 1, 1)).name()
        label = f"{first} samples" if first == last else f"{first} to {last} samples"
        classes.append(QgsRendererRange(first, last, fill(colour), label))
    return QgsGraduatedSymbolRenderer("n_samples", classes)


def by_delaunay() -> QgsCategorizedSymbolRenderer:
    categories = [
        QgsRendererCategory(1, fill(LIGHT), "Delaunay"),
        QgsRendererCategory(0, fill(EXCEPTION), "Not Delaunay"),
    ]
    return QgsCategorizedSymbolRenderer("delaunay", categories)


def style_polygons(layer: QgsVectorLayer, output: str) -> None:
    numeric = [field.name() for field in layer.fields() if field.isNumeric()]
    if output == "OUTPUT" and "n_samples" in numeric:
        layer.setRenderer(by_samples(layer))
    elif output == "OUTPUT" and "delaunay" in numeric:
        layer.setRenderer(by_delaunay())
    elif output != "OUTPUT":  # filled, they would hide the triangles
        layer.setRenderer(QgsSingleSymbolRenderer(fill("transparent")))
    layer.triggerRepaint()


def adopt_prj(layer: QgsMeshLayer) -> None:
    """2DM has no place for a CRS, and QGIS does not look beside it."""
    prj = Path(layer.source()).with_suffix(".prj")
    if not layer.crs().isValid() and prj.is_file():
        wkt = prj.read_text(encoding="utf-8", errors="replace")
        layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(wkt))


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half alive, and without this half it would call an empty method.
    waiting: list[Styler] = []

    def __init__(self, output: str) -> None:
        super().__init__()
        self.output = output

    @classmethod
    def create(cls, output: str) -> Styler:
        styler = cls(output)
        cls.waiting.append(styler)
        return styler

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        polygons = QgsWkbTypes.GeometryType.PolygonGeometry
        if isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygons:
            style_polygons(layer, self.output)
        elif isinstance(layer, QgsMeshLayer):
            adopt_prj(layer)
        Styler.waiting = [other for other in Styler.waiting if other is not self]

"""How results look when they are loaded."""
from __future__ import annotations

import math
from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsMeshLayer,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRectangle,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .versions import on_line

Style = Callable[[QgsMapLayer], None]
Shape = QgsWkbTypes.GeometryType

MAX_CLASSES = 5
INDEX_EVERY = 5
LIGHT, DARK, EXCEPTION, INK, BROWN = "#f3f0c8", "#2b6fa8", "#e0784a", "#27343f", "#8a5a2b"
ALARM = "#d11a1a"
OUTLINE = {"outline_color": "39,52,63,160", "outline_width": "0.1"}
TERRAIN = ("#3d7f62", "#9cc084", "#efe6ac", "#c79a5f", "#8c6248", "#f2eeea")
RAMPS = {
    "height": TERRAIN,
    "slope": (LIGHT, "#e8a94f", "#8f2d1e"),
    "aspect": ("#3b4a8c", "#4fa88a", "#f0dc82", "#c8604a", "#3b4a8c"),
    "uncertainty": (LIGHT, "#c9739b", "#4a2470"),
    "hillshade": ("#000000", "#ffffff"),
    "curvature": (DARK, "#f7f7f7", "#b5402a"),
}


def ramp(colours: tuple[str, ...]) -> QgsGradientColorRamp:
    last = len(colours) - 1
    stops = [QgsGradientStop(i / last, QColor(colours[i])) for i in range(1, last)]
    return QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)


def fill(colour: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, **OUTLINE})


def line(colour: str, width: float, pattern: str = "solid") -> QgsLineSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "line_style": pattern})


def dot(colour: str, size: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), **OUTLINE})


def ring() -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"color": "transparent", "size": "7", "outline_color": ALARM, "outline_width": "0.9"}
    )


def has(layer: QgsVectorLayer, name: str) -> bool:
    index = layer.fields().lookupField(name)
    return index >= 0 and layer.fields().at(index).isNumeric()


def set_rules(layer: QgsVectorLayer, *rules: tuple[str, str, QgsSymbol]) -> None:
    """Each is a label, a condition and a symbol."""
    root = QgsRuleBasedRenderer.Rule(None)
    for caption, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, caption))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def set_labels(layer: QgsVectorLayer, expression: str, colour: str, size: float = 8) -> None:
    text = QgsTextFormat()
    text.setSize(size)
    text.setColor(QColor(colour))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.setFormat(text)
    if layer.geometryType() == Shape.LineGeometry:
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.repeatDistance = 90
        along = settings.lineSettings()
        along.setPlacementFlags(on_line())
        settings.setLineSettings(along)
    else:
        settings.dist = 1 if size < 9 else 4
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def reset(layer: QgsMapLayer) -> None:
    """A style sets only what it needs, and the rest must not be left from another result."""
    if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
        layer.setRenderer(QgsFeatureRenderer.defaultRenderer(layer.geometryType()))
        layer.setLabelsEnabled(False)
    elif isinstance(layer, QgsRasterLayer):
        layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 1))
        layer.setDefaultContrastEnhancement()


def by_samples(layer: QgsVectorLayer) -> QgsGraduatedSymbolRenderer:
    """Classes are even, or where an error bound lets counts run far, grow by a factor."""
    field = layer.fields().lookupField("n_samples")
    low, high = int(layer.minimumValue(field)), int(layer.maximumValue(field))
    starts = list(range(low, high + 1, (high - low) // MAX_CLASSES + 1))
    if high > 10 * max(low, 10):
        base = max(low, 1)
        steps = range(1, MAX_CLASSES)
        starts = [low, *(round(base * (high / base) ** (i / MAX_CLASSES)) for i in steps)]
    classes = []
    for place, (first, after) in enumerate(zip(starts, [*starts[1:], high + 1])):
        colour = ramp((LIGHT, DARK)).color(place / max(len(starts) - 1, 1)).name()
        label = f"{first} samples" if first == after - 1 else f"{first} to {after - 1} samples"
        above = first - 1 if place else first  # as rules, all but the first leave out their start
        classes.append(QgsRendererRange(above, after - 1, fill(colour), label))
    return QgsGraduatedSymbolRenderer("n_samples", classes)


def by_error(layer: QgsVectorLayer) -> QgsGraduatedSymbolRenderer:
    worst = float(layer.maximumValue(layer.fields().lookupField("max_err")))
    limits = [worst * (i / MAX_CLASSES) for i in range(MAX_CLASSES + 1)]
    colours = ramp((LIGHT, DARK))
    return QgsGraduatedSymbolRenderer("coalesce(max_err, 0)", [
        QgsRendererRange(
            low, high, fill(colours.color(i / (MAX_CLASSES - 1)).name()), f"Error up to {high:.3g}"
        )
        for i, (low, high) in enumerate(zip(limits, limits[1:]))
    ])


def by_delaunay() -> QgsCategorizedSymbolRenderer:
    """The survey shows through, and so do contours, which QGIS 3.22 may load underneath."""
    plain = fill(LIGHT)
    plain.setOpacity(0.4)
    categories = [
        QgsRendererCategory(1, plain, "Delaunay"),
        QgsRendererCategory(0, fill(EXCEPTION), "Not Delaunay"),
    ]
    return QgsCategorizedSymbolRenderer("delaunay", categories)


def marks_of(layer: QgsVectorLayer) -> list[tuple[str, str]]:
    """The label and condition of each kind of triangle that breaks a bound, if there is any."""
    kinds = (("Breaks a bound", "in_bounds", 0), ("Over the largest error", "over_err", 1))
    return [
        (caption, f"{name} = {value}") for caption, name, value in kinds
        if has(layer, name) and value in layer.uniqueValues(layer.fields().lookupField(name))
    ]


def tin(layer: QgsMapLayer) -> None:
    if isinstance(layer, QgsMeshLayer):
        mesh(layer)
        return
    if layer.geometryType() != Shape.PolygonGeometry:
        return
    if has(layer, "n_samples"):
        layer.setRenderer(by_samples(layer))
    elif has(layer, "max_err") and layer.maximumValue(layer.fields().lookupField("max_err")):
        layer.setRenderer(by_error(layer))
    elif has(layer, "delaunay"):
        layer.setRenderer(by_delaunay())
    marks = marks_of(layer)
    if marks:
        rules = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
        for caption, condition in marks:
            hatch = QgsFillSymbol.createSimple({"color": ALARM, "style": "b_diagonal", **OUTLINE})
            rules.rootRule().appendChild(QgsRuleBasedRenderer.Rule(hatch, 0, 0, condition, caption))
        layer.setRenderer(rules)


def shader(kind: str, low: float, high: float) -> QgsColorRampShader:
    colours = QgsColorRampShader(low, high, ramp(RAMPS[kind]))
    last = len(RAMPS[kind]) - 1
    values = [low + (high - low) * i / last for i in range(last + 1)]
    colours.setColorRampItemList([
        QgsColorRampShader.ColorRampItem(value, QColor(colour), f"{value:.4g}")
        for value, colour in zip(values, RAMPS[kind])
    ])
    return colours


def mesh(layer: QgsMeshLayer) -> None:
    heights = layer.dataProvider().datasetGroupMetadata(0)
    settings = layer.rendererSettings()
    scalars, frame = settings.scalarSettings(0), settings.nativeMeshSettings()
    scalars.setClassificationMinimumMaximum(heights.minimum(), heights.maximum())
    scalars.setColorRampShader(shader("height", heights.minimum(), heights.maximum()))
    frame.setEnabled(layer.dataProvider().faceCount() <= 50_000)  # more would only blacken it
    frame.setColor(QColor(39, 52, 63, 110))
    frame.setLineWidth(0.1)
    settings.setScalarSettings(0, scalars)
    settings.setNativeMeshSettings(frame)
    settings.setActiveScalarDatasetGroup(0)
    layer.setRendererSettings(settings)


def further(layer: QgsMapLayer) -> None:
    """None of these may hide the triangles."""
    shape = layer.geometryType()
    if shape == Shape.PolygonGeometry:
        layer.setRenderer(QgsSingleSymbolRenderer(fill("transparent")))
    elif shape == Shape.LineGeometry and has(layer, "breakline"):
        set_rules(
            layer, ("Breakline", "breakline = 1", line(EXCEPTION, 0.5)),
            ("Edge", "ELSE", line(INK, 0.1)),
        )
    elif shape == Shape.PointGeometry:
        layer.setRenderer(QgsSingleSymbolRenderer(dot(INK, 0.6)))


def table(layer: QgsMapLayer) -> None:
    """Shows figures to a thousandth; they are stored whole."""
    for index, field in enumerate(layer.fields()):
        if field.typeName().lower() == "real":
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", {"Precision": 3}))


def faults(layer: QgsMapLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(ring()))
    set_labels(layer, "wordwrap(fault, 30)", ALARM, 10)


def outliers(layer: QgsMapLayer) -> None:
    if layer.geometryType() == Shape.PointGeometry and has(layer, "residual"):
        layer.setRenderer(QgsSingleSymbolRenderer(dot(EXCEPTION, 2.5)))
        set_labels(layer, "format_number(residual, 2)", INK)


def heights(field: str) -> Style:
    """Points with their heights, or lines; what got none stands out."""

    def style(layer: QgsMapLayer) -> None:
        if layer.geometryType() == Shape.PointGeometry and has(layer, field):
            set_rules(
                layer, ("With a height", f"{field} IS NOT NULL", dot(DARK, 1.8)),
                ("Off the surface", "ELSE", dot(EXCEPTION, 1.8)),
            )
            set_labels(layer, f"format_number({field}, 2)", INK)
        elif layer.geometryType() == Shape.LineGeometry and has(layer, "on_tin"):
            set_rules(
                layer, ("With heights", "on_tin = 1", line(DARK, 0.6)),
                ("Off the surface", "ELSE", line(EXCEPTION, 0.6, "dash")),
            )

    return style


def contours(field: str, interval: float | None, offset: float) -> Style:
    """Every fifth level is an index line, and labelled. With few levels, all are labelled."""

    def style(layer: QgsMapLayer) -> None:
        if layer.geometryType() != Shape.LineGeometry:
            return
        is_stored = has(layer, field)
        level = QgsExpression.quotedColumnRef(field) if is_stored else "z(start_point($geometry))"
        is_index = "TRUE"
        if interval:
            steps = f"(({level} - {offset!r}) / {interval * INDEX_EVERY!r})"
            is_index = f"abs({steps} - round({steps})) < 1e-6"
        set_rules(
            layer, ("Index contour", is_index, line(BROWN, 0.45)),
            ("Contour", "ELSE", line(BROWN, 0.15)),
        )
        are_few = is_stored and (
            len(layer.uniqueValues(layer.fields().lookupField(field))) < 2 * INDEX_EVERY
        )
        text = f"round({level}, 6)"
        set_labels(layer, text if are_few else f"CASE WHEN {is_index} THEN {text} END", BROWN)

    return style


def bands(low_field: str, high_field: str) -> Style:
    def style(layer: QgsMapLayer) -> None:
        if not (has(layer, low_field) and has(layer, high_field)):
            return
        limits = sorted({(band[low_field], band[high_field]) for band in layer.getFeatures()})
        categories = [
            QgsRendererCategory(
                low, fill(ramp(TERRAIN).color(place / max(len(limits) - 1, 1)).name()),
                f"{low:.6g} to {high:.6g}",
            )
            for place, (low, high) in enumerate(limits)
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer(low_field, categories[::-1]))

    return style


def raster(kind: str) -> Style:
    def style(layer: QgsMapLayer) -> None:
        if kind not in RAMPS or not isinstance(layer, QgsRasterLayer):
            return
        provider = layer.dataProvider()
        cut = 0 if kind == "height" else 0.02  # the others have long tails
        low, high = provider.cumulativeCut(1, cut, 1 - cut, QgsRectangle(), 250_000)
        if kind == "aspect":
            low, high = 0, 360
        elif kind == "hillshade":
            low, high = 0, 255
        elif kind == "curvature":
            low, high = -max(abs(low), abs(high)), max(abs(low), abs(high))
        if not (math.isfinite(high - low) and low < high):
            return
        colours = QgsRasterShader(low, high)
        colours.setRasterShaderFunction(shader(kind, low, high))
        renderer = QgsSingleBandPseudoColorRenderer(provider, 1, colours)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return style

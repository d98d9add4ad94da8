"""Finds the layers that the program wrote, and has QGIS show them."""
from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
)

from . import files, reopening, styles
from .outputs import MESH_FILES, MESH_LAYERS, extension_of
from .run import Run
from .styles import Style
from .threads import in_thread_of

Hint = QgsProcessingUtils.LayerHint
STYLED = "tinsmith/styled"
EARLIER_STYLE = "before the last run"


def layer_uri(path: str, name: str) -> str | None:
    """The bare path means a file's first layer, and is what scripts expect of an output."""
    names = [] if extension_of(path) in MESH_FILES else files.layer_names(path)
    if name not in names:
        return None
    return path if name == names[0] else f"{path}|layername={name}"


def with_name(uri: str) -> str:
    """A later step of a model may write to the same file, and would displace a bare path."""
    names = files.layer_names(uri) if extension_of(uri) in ("gpkg", "sqlite") else []
    return f"{uri}|layername={names[0]}" if names else uri


def sibling(path: str, kind: str) -> str:
    """Where a further layer goes if the file cannot hold it."""
    suffix = ".gpkg" if extension_of(path) in MESH_FILES else Path(path).suffix
    return str(Path(path).with_name(f"{Path(path).stem}_{kind}{suffix}"))


def with_geometry(uri: str) -> str:
    """A CSV of points has columns for them, which GDAL has to be told."""
    if extension_of(uri) != "csv":
        return uri
    with open(uri, "rb") as table:
        axes = "XYZ" if table.read(4) == b"X,Y," else ""
    return uri + "".join(f"|option:{axis}_POSSIBLE_NAMES={axis}" for axis in axes)


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half alive, and without this half it would call an empty method.
    waiting: list[Styler] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style
        Styler.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply(self.style, layer)
        Styler.waiting = [other for other in Styler.waiting if other is not self]


def apply(style: Style, layer: QgsMapLayer) -> None:
    path = Path(files.parts_of(layer).get("path", layer.source()))
    prj = path.with_suffix(".prj")
    if extension_of(path.name) in ("2dm", "csv") and prj.is_file():  # QGIS does not look there
        wkt = prj.read_text(encoding="utf-8", errors="replace")
        layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(wkt))
    style(layer)
    layer.setCustomProperty(STYLED, True)
    layer.triggerRepaint()


def showing(project: QgsProject, uri: str) -> list[QgsMapLayer]:
    """The project's layers that show it, however their sources spell it."""
    path, _, name = uri.partition("|layername=")
    layers = reopening.layers_on(project.layerStore(), {files.canonical(path)})
    names = files.layer_names(path) if layers else []
    if len(names) <= 1:
        return layers
    name = name or names[0]
    return [layer for layer in layers if files.shown_name(files.parts_of(layer), names) == name]


def restyle(project: QgsProject, uri: str, style: Style, is_wanted: bool) -> bool:
    """Whether the project already shows `uri`. Classes of the earlier result would hide part of
    the new one, so its style is set aside."""
    shown = [layer for layer in showing(project, uri) if layer.isValid()]
    for layer in shown:
        if is_wanted or layer.customProperty(STYLED):
            layer.styleManager().removeStyle(EARLIER_STYLE)
            layer.styleManager().addStyleFromLayer(EARLIER_STYLE)
            styles.reset(layer)
            apply(style, layer)
    return bool(shown)


def show(
    run: Run, output: str, uri: str, style: Style, kind: str = "",
    hint: QgsProcessingUtils.LayerHint = Hint.Vector
) -> str:
    """Loads `uri` if the user wants `output` loaded; `kind` names a further layer of it."""
    asked = run.to_load.get(output)
    project = (asked and asked.project) or run.context.project() or QgsProject.instance()
    is_shown = in_thread_of(project, lambda: restyle(project, uri, style, asked is not None))
    if is_shown or asked is None:
        return uri
    if extension_of(uri) in MESH_LAYERS:
        hint = Hint.Mesh
    elif extension_of(uri) in MESH_FILES:
        run.feedback.pushInfo(f"{uri} is written, but QGIS cannot open that format.")
        return uri
    name = f"{asked.name} {kind}" if kind else asked.name
    details = QgsProcessingContext.LayerDetails(name, asked.project, kind.upper() or output, hint)
    is_step = run.context.expressionContext().hasVariable("model_name")
    uri = with_name(uri) if is_step else uri
    details.forceName = asked.forceName or bool(kind) or is_step
    details.layerSortKey = int(style is not styles.tin)  # over the triangles, since QGIS 3.32
    details.setPostProcessor(Styler(style))
    run.context.addLayerToLoadOnCompletion(with_geometry(uri), details)
    return uri


def show_vector(run: Run, usual_name: str, style: Style) -> dict[str, str]:
    path = run.outputs["OUTPUT"]
    name = run.get("String", "NLN") if run.has("NLN") else usual_name
    uri = layer_uri(path, name) or path
    return {"OUTPUT": show(run, "OUTPUT", uri, style)}


def show_raster(run: Run) -> dict[str, str]:
    style = styles.raster(run.get("String", "DERIVE") or "height")
    return {"OUTPUT": show(run, "OUTPUT", run.outputs["OUTPUT"], style, hint=Hint.Raster)}


def retire(run: Run, uri: str) -> None:
    """Takes off the map a further layer that an earlier run loaded, and this one did not write."""
    project = run.context.project() or QgsProject.instance()

    def remove() -> None:
        for layer in showing(project, uri):
            if layer.customProperty(STYLED):
                project.removeMapLayer(layer)

    in_thread_of(project, remove)

"""The program replaces files, and a layer that kept one open would go on with the old one: it
would show stale features and lose edits, and on Windows it would block the replacement."""
from __future__ import annotations

from contextlib import contextmanager
from typing import Iterator

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsMapLayerStore,
    QgsMapLayerStyle,
    QgsMeshLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from . import files
from .threads import in_thread_of


def layers_on(store: QgsMapLayerStore, paths: set[str]) -> list[QgsMapLayer]:
    """`paths` are canonical."""
    found = [(layer, files.parts_of(layer).get("path")) for layer in store.mapLayers().values()]
    return [layer for layer, path in found if path and files.canonical(path) in paths]


def keep_for_saving(layer: QgsMapLayer, project: QgsProject) -> None:
    """A project that is saved meanwhile takes this for a layer that has no data."""
    document = QDomDocument("qgis")
    element = document.createElement("maplayer")
    context = QgsReadWriteContext()
    context.setPathResolver(project.pathResolver())
    layer.writeLayerXml(element, document, context)
    document.appendChild(element)
    layer.setOriginalXmlProperties(document.toString())


class Closed:
    """A layer that has let go of its file, and keeps its place, id and style."""

    def __init__(self, layer: QgsMapLayer, project: QgsProject | None) -> None:
        self.id, self.source, self.provider = layer.id(), layer.source(), layer.providerType()
        self.parts = files.parts_of(layer)
        self.shown = ""
        if self.provider == "ogr":
            self.shown = files.shown_name(self.parts, files.layer_names(self.parts["path"]))
        is_own = layer.isValid() and layer.crs() == layer.dataProvider().crs()
        self.assigned_crs = None if is_own else layer.crs()
        self.style = QgsMapLayerStyle()
        self.style.readFromLayer(layer)
        if isinstance(layer, QgsMeshLayer):  # it is in memory, and holds no file
            return
        if project is not None:
            keep_for_saving(layer, project)
        self.point(layer, "")

    def point(self, layer: QgsMapLayer, source: str) -> None:
        layer.setDataSource(source, layer.name(), self.provider, QgsDataProvider.ProviderOptions())

    def source_now(self) -> str:
        """A source that names no layer must not slip to another when their order changes."""
        names = files.layer_names(self.parts["path"]) if self.shown else []
        if not names or files.shown_name(self.parts, names) == self.shown:
            return self.source
        parts = {key: part for key, part in self.parts.items() if key != "layerId"}
        return QgsProviderRegistry.instance().encodeUri("ogr", {**parts, "layerName": self.shown})

    def reopen(self, layer: QgsMapLayer) -> None:
        if isinstance(layer, QgsMeshLayer):
            layer.reload()
        else:
            self.point(layer, self.source_now())
            self.style.writeToLayer(layer)
        if self.assigned_crs is not None and self.assigned_crs.isValid():
            layer.setCrs(self.assigned_crs)
        layer.triggerRepaint()


@contextmanager
def closed_in(
    store: QgsMapLayerStore, project: QgsProject | None, paths: set[str]
) -> Iterator[None]:
    closed: list[Closed] = []

    def close() -> None:
        layers = layers_on(store, paths)
        for layer in layers:
            if layer.isEditable():
                raise QgsProcessingException(
                    f"{layer.name()} is being edited, and is in the file to be written. Stop "
                    "editing it, or write to another file."
                )
        closed.extend(Closed(layer, project) for layer in layers)

    def reopen() -> None:
        for each in closed:
            layer = store.mapLayer(each.id)
            if layer is not None:
                each.reopen(layer)

    try:
        in_thread_of(store, close)
        yield
    finally:
        in_thread_of(store, reopen)


@contextmanager
def closed(context: QgsProcessingContext, paths: list[str]) -> Iterator[None]:
    """Closes the layers on these files, in the project and in the context, for a while."""
    wanted = set(map(files.canonical, paths))
    project = context.project() or QgsProject.instance()
    with closed_in(project.layerStore(), project, wanted):
        with closed_in(context.temporaryLayerStore(), None, wanted):
            yield

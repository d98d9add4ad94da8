"""Shows on the map where a bound fails."""
from __future__ import annotations

import re

from qgis import utils
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from . import styles

NAME = "Where a bound fails"
OWNER = "tinsmith/faults_of"
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
PLACE = re.compile(rf"(?:,? the first)? (?:near|at) \(?({NUMBER}), ({NUMBER})\)?")


def named_in(message: str) -> list[tuple[str, QgsPointXY]]:
    """Each clause that has a place, without it."""
    clauses = re.split(r"; |: |\n", message)
    return [
        (PLACE.sub("", clause), QgsPointXY(float(found[1]), float(found[2])))
        for clause in clauses
        for found in PLACE.finditer(f" {clause}")
    ]


def clear(project: QgsProject, owner: str) -> None:
    """Removes what an earlier run on the same data has marked."""
    for layer in list(project.mapLayers().values()):
        if layer.customProperty(OWNER) == owner:
            project.removeMapLayer(layer)


def show(project: QgsProject, owner: str, message: str, crs: str) -> None:
    layer = QgsVectorLayer("Point?field=fault:string(0)", NAME, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(crs))
    for fault, place in named_in(message):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([fault])
        feature.setGeometry(QgsGeometry.fromPointXY(place))
        layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    layer.setCustomProperty(OWNER, owner)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # no question about it when QGIS closes
    styles.faults(layer)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    if utils.iface is not None:
        canvas = utils.iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        if not canvas.extent().contains(extent.center()):
            canvas.setCenter(extent.center())
            canvas.refresh()
        utils.iface.messageBar().pushMessage(
            "tinsmith", f"The layer “{NAME}” marks the place.", Qgis.MessageLevel.Warning, 10
        )

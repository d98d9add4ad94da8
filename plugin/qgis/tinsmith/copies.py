"""Copies features into a GeoPackage. QGIS's own writer would drop heights or make them up, to fit
each geometry to its layer's type, and would fail on a field called fid with repeated values."""
from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Iterable

from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .program import check_cancel

FILE_OPTIONS = ["VERSION=1.2"]  # the program's GDAL may be older than QGIS's, and warn of 1.4
LAYER_OPTIONS = ["FID=tinsmith_fid", "GEOMETRY_NAME=tinsmith_geom", "SPATIAL_INDEX=NO"]
WHOLE_TYPES = range(1, 6)  # Bool, Int, UInt, LongLong, ULongLong


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def require(succeeded: object) -> None:
    """GDAL raises this by itself only if another plugin has asked it to."""
    if not succeeded:
        raise RuntimeError(gdal.GetLastErrorMsg())


def field_type(field: QgsField) -> int:
    """By the numbers of Qt's types, which Qt 5 and Qt 6 share though their enums differ."""
    number = int(getattr(field.type(), "value", field.type()))
    if number in WHOLE_TYPES:
        return ogr.OFTInteger64
    return ogr.OFTReal if field.isNumeric() else ogr.OFTString


@dataclass
class Part:
    """Which features of a layer count."""

    is_selection: bool = False
    limit: int = -1
    expression: str = ""


class Copy:
    """Made in the layer's thread, where it takes a snapshot that any thread may then write.

    With `height`, that field becomes the Z. The other fields are then left out unless
    `keeps_fields`, lest one of them be taken for the height where all Z are 0."""

    def __init__(
        self, layer: QgsVectorLayer, part: Part, path: str, height: str = "",
        keeps_fields: bool = True
    ) -> None:
        self.path = path
        self.name = layer.name()
        self.source = QgsVectorLayerFeatureSource(layer)
        self.crs = wkt_of(layer.crs()) if layer.crs().isValid() else ""
        self.is_spatial = layer.isSpatial()
        self.selection = set(layer.selectedFeatureIds()) if part.is_selection else None
        self.total = layer.featureCount() if self.selection is None else len(self.selection)
        self.limit = part.limit if part.limit >= 0 else None
        self.request = QgsFeatureRequest()
        if part.expression:
            self.request.setFilterExpression(part.expression)
            self.request.setExpressionContext(layer.createExpressionContext())
        elif self.selection is not None:
            self.request.setFilterFids(list(self.selection))
            self.request.addOrderBy("$id")
        fields = layer.fields()
        self.height = fields.lookupField(height) if height else None
        if self.height == -1:
            raise QgsProcessingException(f"{self.name} has no field {height}.")
        if height and not self.is_spatial:
            raise QgsProcessingException(
                f"{self.name} has no geometry. Load it as points to give it a height of its own."
            )
        self.columns = [(i, each.name(), field_type(each)) for i, each in enumerate(fields)]
        if self.height is not None and not keeps_fields:
            self.columns = [(self.height, "z", self.columns[self.height][2])]

    def features(self) -> Iterable[QgsFeature]:
        found = self.source.getFeatures(self.request)
        if self.selection is not None:
            found = (feature for feature in found if feature.id() in self.selection)
        return islice(found, self.limit)

    def create_layer(self, dataset: gdal.Dataset) -> ogr.Layer:
        crs = osr.SpatialReference(self.crs) if self.crs else None
        shape = ogr.wkbUnknown if self.is_spatial else ogr.wkbNone
        layer = dataset.CreateLayer("features", crs, shape, LAYER_OPTIONS)
        require(layer is not None)
        for _, name, kind in self.columns:
            require(layer.CreateField(ogr.FieldDefn(name, kind)) == ogr.OGRERR_NONE)
        return layer

    def shape_of(self, feature: QgsFeature) -> ogr.Geometry:
        geometry = feature.geometry()
        if self.height is not None:
            geometry.get().dropZValue()
            value = feature[self.height]
            if isinstance(value, (int, float)) or (isinstance(value, str) and value.strip()):
                try:
                    geometry.get().addZValue(float(value))
                except ValueError:
                    raise QgsProcessingException(
                        f'Feature {feature.id()} of {self.name} has the height "{value}". Among '
                        "several layers, a height must be a number or plain digits, such as 12.5."
                    ) from None
        return ogr.CreateGeometryFromWkb(bytes(geometry.asWkb()))

    def add_feature(self, layer: ogr.Layer, feature: QgsFeature) -> None:
        """It keeps its id, which messages and src_fid cite."""
        row = ogr.Feature(layer.GetLayerDefn())
        row.SetFID(feature.id())
        if feature.hasGeometry():
            row.SetGeometryDirectly(self.shape_of(feature))
        values = feature.attributes()
        for place, (index, _, _) in enumerate(self.columns):
            value = values[index]
            if isinstance(value, (QDate, QDateTime, QTime)):
                value = value.toString(Qt.DateFormat.ISODate)
            if isinstance(value, (int, float, str)):
                row.SetField(place, int(value) if isinstance(value, bool) else value)
        require(layer.CreateFeature(row) == ogr.OGRERR_NONE)

    def write(self, feedback: QgsProcessingFeedback) -> None:
        feedback.setProgressText(f"Copy {self.name}")
        try:
            driver = gdal.GetDriverByName("GPKG")
            dataset = driver.Create(self.path, 0, 0, 0, gdal.GDT_Unknown, FILE_OPTIONS)
            require(dataset is not None)
            layer = self.create_layer(dataset)
            require(layer.StartTransaction() == ogr.OGRERR_NONE)
            for done, feature in enumerate(self.features()):
                check_cancel(feedback)
                self.add_feature(layer, feature)
                if self.total > 0:
                    feedback.setProgress(100 * done // self.total)
            require(layer.CommitTransaction() == ogr.OGRERR_NONE)
        except RuntimeError as error:
            message = f"{self.name} cannot be copied to {self.path}: {error}"
            raise QgsProcessingException(message) from None

"""Copies features into a GeoPackage. QGIS's own writer would drop heights or make them up, to fit
each geometry to its layer's type, and would fail on a field called fid with repeated values."""
from __future__ import annotations

from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .program import check_cancel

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


def create_layer(dataset: ogr.DataSource, source: QgsProcessingFeatureSource) -> ogr.Layer:
    crs = osr.SpatialReference(wkt_of(source.sourceCrs())) if source.sourceCrs().isValid() else None
    is_table = source.wkbType() == QgsWkbTypes.Type.NoGeometry
    shape = ogr.wkbNone if is_table else ogr.wkbUnknown
    layer = dataset.CreateLayer("features", crs, shape, LAYER_OPTIONS)
    require(layer is not None)
    for field in source.fields():
        definition = ogr.FieldDefn(field.name(), field_type(field))
        require(layer.CreateField(definition) == ogr.OGRERR_NONE)
    return layer


def add_feature(layer: ogr.Layer, feature: QgsFeature) -> None:
    """It keeps its id, which messages and src_fid cite."""
    row = ogr.Feature(layer.GetLayerDefn())
    row.SetFID(feature.id())
    if feature.hasGeometry():
        row.SetGeometryDirectly(ogr.CreateGeometryFromWkb(bytes(feature.geometry().asWkb())))
    for index, value in enumerate(feature.attributes()):
        if isinstance(value, (QDate, QDateTime, QTime)):
            value = value.toString(Qt.DateFormat.ISODate)
        if isinstance(value, (int, float, str)):
            row.SetField(index, int(value) if isinstance(value, bool) else value)
    require(layer.CreateFeature(row) == ogr.OGRERR_NONE)


def write(source: QgsProcessingFeatureSource, path: str, feedback: QgsProcessingFeedback) -> None:
    feedback.setProgressText(f"Copy {source.sourceName()}")
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    total = source.featureCount()
    try:
        dataset = ogr.GetDriverByName("GPKG").CreateDataSource(path)
        require(dataset is not None)
        layer = create_layer(dataset, source)
        require(layer.StartTransaction() == ogr.OGRERR_NONE)
        for done, feature in enumerate(source.getFeatures(QgsFeatureRequest(), unchecked)):
            check_cancel(feedback)
            add_feature(layer, feature)
            if total > 0:
                feedback.setProgress(100 * done // total)
        require(layer.CommitTransaction() == ogr.OGRERR_NONE)
    except RuntimeError as error:
        message = f"{source.sourceName()} cannot be copied to {path}: {error}"
        raise QgsProcessingException(message) from None

"""Hands any layer to the program, as a file that holds just what QGIS shows."""
from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from . import files
from .catalogue import reword
from .copies import Copy, Part
from .run import Run
from .threads import in_thread_of

# QGIS cannot open these, or would first index them, or shows less than the program reads.
READ_DIRECTLY = (".las", ".laz", ".xml", ".landxml", ".obj", ".ply", ".2dm", ".xyz", ".pts")


@dataclass
class Source:
    """A layer, or else a file that only the program reads."""

    layer: QgsMapLayer | None
    path: str = ""  # if that is how it was given
    part: Part = field(default_factory=Part)


@dataclass
class Dataset:
    paths: list[str]
    layer: str = ""  # if the file has several
    assigned_crs: QgsCoordinateReferenceSystem | None = None  # in QGIS, against the file's

    def layer_argument(self, flag: str) -> list[str]:
        return [f"{flag}={self.layer}"] if self.layer else []


def resolve(value: object, context: QgsProcessingContext) -> Source:
    """From any of the forms that Processing allows for a layer."""
    part = Part()
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        expression = getattr(value, "filterExpression", "")  # since QGIS 3.32
        part = Part(value.selectedFeaturesOnly, value.featureLimit, expression)
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, QgsMapLayer):
        return Source(value, part=part)
    text = str(value)
    path = text if os.path.exists(text) else ""
    if path and Path(path).suffix.lower() in READ_DIRECTLY:
        return Source(None, path)
    layer = QgsProcessingUtils.mapLayerFromString(text, context)
    if layer is None and not path:
        raise QgsProcessingException(f"{text} is neither a layer nor a file.")
    return Source(layer, path, part)


def note_origin(run: Run, source: Source) -> None:
    layer = source.layer
    run.origins.append(source.path if layer is None else in_thread_of(layer, layer.source))


def crs_of(source: Source) -> QgsCoordinateReferenceSystem:
    layer = source.layer
    return QgsCoordinateReferenceSystem() if layer is None else in_thread_of(layer, layer.crs)


def stored_features(layer: QgsVectorLayer, part: Part) -> Dataset | None:
    """The layer's own file, unless QGIS hides from it, adds to it or reads it in a special way."""
    if layer.providerType() != "ogr" or part != Part():
        return None
    parts = files.parts_of(layer)
    if layer.subsetString() or layer.isModified() or set(parts) - {"path", "layerName", "layerId"}:
        return None
    names = files.layer_names(parts["path"])
    name = files.shown_name(parts, names) if len(names) > 1 else ""
    return Dataset([parts["path"]], name, assigned_crs(layer))


def assigned_crs(layer: QgsMapLayer) -> QgsCoordinateReferenceSystem | None:
    is_assigned = layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()
    return layer.crs() if is_assigned else None


def tiles_of(mosaic: str) -> list[str]:
    """The files of a virtual point cloud, which is a list of STAC items."""
    items = json.loads(Path(mosaic).read_text(encoding="utf-8"))["features"]
    return [str(Path(mosaic).parent / item["assets"]["data"]["href"]) for item in items]


def stored_otherwise(layer: QgsMapLayer) -> Dataset:
    """A raster, a mesh or a point cloud."""
    provider = layer.providerType()
    path = layer.source() if provider == "gdal" else files.parts_of(layer).get("path", "")
    if provider != "gdal" and not (provider in ("mdal", "pdal", "copc", "vpc")
                                   and os.path.exists(path)):
        raise QgsProcessingException(
            f"{layer.name()} is not a file that tinsmith reads. Export it as GeoTIFF, LAZ or 2DM."
        )
    if getattr(layer, "subsetString", str)():
        raise QgsProcessingException(reword(
            f"{layer.name()} has a filter, which tinsmith cannot apply to a point cloud. Clear "
            "it, and use --classes or -spat."
        ))
    if getattr(layer, "isModified", bool)():
        raise QgsProcessingException(f"{layer.name()} has edits that are not saved.")
    return Dataset(tiles_of(path) if provider == "vpc" else [path], "", assigned_crs(layer))


def copy(run: Run, source: Source, height: str = "", keeps_fields: bool = True) -> Dataset:
    layer: QgsVectorLayer = source.layer

    def take() -> Copy:
        name = re.sub(r"[^\w-]+", "_", layer.name())[:40] or "layer"  # messages cite the file
        path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
        return Copy(layer, source.part, path, height, keeps_fields)

    run.copies.append(in_thread_of(layer, take))
    return Dataset([run.copies[-1].path])


def stored(source: Source, needs_own_fields: bool = True) -> Dataset | None:
    """None if it has to be copied."""
    if source.layer is None:
        return Dataset([source.path])
    layer = source.layer

    def look() -> Dataset | None:
        if not layer.isValid():
            raise QgsProcessingException(f"{layer.name()} cannot be read.")
        if not isinstance(layer, QgsVectorLayer):
            return stored_otherwise(layer)
        found = stored_features(layer, source.part)
        provider = layer.dataProvider()
        differs = layer.crs() != provider.crs() or (
            layer.fields().names() != provider.fields().names()
        )
        return None if needs_own_fields and differs else found

    return in_thread_of(layer, look)


def features(run: Run, name: str) -> Dataset:
    source = resolve(run.parameters.get(name), run.context)
    return stored(source) or copy(run, source)


def tin(run: Run, name: str, must_be_stored: bool = False) -> Dataset:
    """Read in place wherever it can be, since a copy lacks the record of its promises and lines.
    A bare path leaves it to the program to find the triangles among the file's layers."""
    source = resolve(run.parameters.get(name), run.context)
    note_origin(run, source)
    if source.path and source.part == Part():
        return Dataset([source.path])
    found = stored(source, needs_own_fields=False)
    layer = source.layer
    if found and found.assigned_crs is not None and isinstance(layer, QgsVectorLayer):
        return found if must_be_stored else copy(run, source)
    if found is None and must_be_stored and layer and layer.providerType() == "ogr":
        raise QgsProcessingException(
            f"{layer.name()} has a filter, a selection or edits that are not saved. Its promises "
            "are those of the whole file, so clear or save them first."
        )
    return found or copy(run, source)

"""The report of `tinsmith volume`, as a table and as lines for the log."""
from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any, Iterator

from osgeo import gdal, ogr
from qgis.core import QgsProcessingException

from . import files
from .copies import require
from .outputs import TABLES, extension_of

Report = dict[str, Any]

LAYER = "volumes"
TOTALS = ("cut", "fill", "net", "area")
FIGURES = (
    "level", *TOTALS, "cut_area", "fill_area", "area_only_tin", "area_only_against", "polygon_area"
)
TYPES = {int: ogr.OFTInteger64, float: ogr.OFTReal, str: ogr.OFTString}


def rows_of(report: Report) -> Iterator[Report]:
    """The whole first, and then each polygon."""
    units = report["units"] or {}
    for part in [report, *report.get("polygons", [])]:
        for figures in part.get("levels") or [part]:
            row = {"polygon": part.get("fid"), "name": part.get("name")}
            if part is report and "polygons" in report:
                row["name"] = "All polygons"
            known: Report = {"level": report.get("level"), **part, **figures}
            row.update({key: float(known[key]) for key in FIGURES if known.get(key) is not None})
            yield {**row, "area_unit": units.get("area"), "volume_unit": units.get("volume")}


def summary(report: Report) -> list[str]:
    units = report["units"] or {}
    return [
        f"{key.replace('_', ' ').capitalize()}: {report[key]:.3f} "
        + (units.get("area" if "area" in key else "volume") or "(in unknown units)")
        for key in FIGURES[1:] if report.get(key) is not None
    ]


def check_destination(path: str, read: set[str]) -> None:
    if extension_of(path) not in TABLES:
        raise QgsProcessingException(f"{path}: a table's name ends in .{', .'.join(TABLES)}.")
    if extension_of(path) != "gpkg" and files.canonical(path) in read:
        raise QgsProcessingException(f"{path} is read by this run, and is never overwritten.")


def fill(dataset: gdal.Dataset, rows: list[Report], options: list[str]) -> None:
    require(dataset is not None)
    layer = dataset.CreateLayer(LAYER, None, ogr.wkbNone, options)
    require(layer is not None)
    kinds = {key: type(value) for row in rows for key, value in row.items() if value is not None}
    for key in ("polygon", "name", *FIGURES, "area_unit", "volume_unit"):
        if key in kinds:
            require(layer.CreateField(ogr.FieldDefn(key, TYPES[kinds[key]])) == ogr.OGRERR_NONE)
    layer.StartTransaction()
    for row in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        for key in kinds:
            if row.get(key) is not None:
                feature.SetField(key, row[key])
        require(layer.CreateFeature(feature) == ogr.OGRERR_NONE)
    require(layer.CommitTransaction() == ogr.OGRERR_NONE)


def write(report: Report, path: str) -> None:
    """A GeoPackage keeps its other layers; any other file is replaced whole."""
    rows = list(rows_of(report))
    if extension_of(path) == "gpkg" and os.path.exists(path):
        fill(gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_UPDATE), rows, ["OVERWRITE=YES"])
        return
    driver = gdal.GetDriverByName(TABLES[extension_of(path)])
    with tempfile.TemporaryDirectory(prefix=".tinsmith-", dir=Path(path).parent) as folder:
        staged = os.path.join(folder, Path(path).name)
        fill(driver.Create(staged, 0, 0, 0, gdal.GDT_Unknown), rows, [])
        os.replace(staged, path)

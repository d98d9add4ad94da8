"""Output parameters that offer only what the program can write, and QGIS can then use."""
from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterVectorDestination,
)

# Each extension with GDAL's driver for it. These keep heights and all digits.
VECTORS = {
    "gpkg": "GPKG", "shp": "ESRI Shapefile", "fgb": "FlatGeobuf", "geojson": "GeoJSON",
    "sqlite": "SQLite", "gml": "GML", "csv": "CSV",
}
DRAWINGS = {**VECTORS, "dxf": "DXF"}  # for results that are of use without their fields
TABLES = {"gpkg": "GPKG", "csv": "CSV", "xlsx": "XLSX", "ods": "ODS"}
RASTERS = {"tif": "GTiff", "img": "HFA", "nc": "netCDF", "asc": "AAIGrid"}
MESH_LAYERS = ("ply", "2dm")
MESH_FILES = (*MESH_LAYERS, "obj", "xml")


def extension_of(path: str) -> str:
    return Path(path).suffix[1:].lower()


def available(formats: dict[str, str]) -> tuple[str, ...]:
    return tuple(ending for ending, driver in formats.items() if gdal.GetDriverByName(driver))


def require_mesh_layer(path: str) -> None:
    if extension_of(path) not in MESH_LAYERS:
        raise QgsProcessingException(f"A mesh layer's name ends in .ply or .2dm, unlike {path}.")


class Destination(QgsProcessingParameterVectorDestination):
    def __init__(
        self, name: str, caption: str, shape: QgsProcessing.SourceType,
        extensions: tuple[str, ...] = (), is_optional: bool = False
    ) -> None:
        super().__init__(name, caption, shape, None, is_optional, not is_optional)
        self.extensions = extensions or available(VECTORS)

    def clone(self) -> Destination:
        is_optional = bool(self.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional)
        twin = Destination(
            self.name(), self.description(), self.dataType(), self.extensions, is_optional
        )
        twin.setCreateByDefault(self.createByDefault())
        return twin

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(self.extensions)

    def defaultFileExtension(self) -> str:
        return self.extensions[0]

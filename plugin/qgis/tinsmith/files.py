"""Which file, and which layer of it, a map layer shows."""
from __future__ import annotations

import os
from typing import Any

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProviderRegistry


def parts_of(layer: QgsMapLayer) -> dict[str, Any]:
    """Those that its source has, such as path, layerName and subset."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {key: part for key, part in parts.items() if part or part == 0}


def canonical(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def layer_names(path: str) -> list[str]:
    """In GDAL's order, as the file is now; QGIS may answer from a connection that it has kept."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
    except RuntimeError:
        dataset = None
    finally:
        gdal.PopErrorHandler()
    count = dataset.GetLayerCount() if dataset else 0
    return [dataset.GetLayerByIndex(index).GetName() for index in range(count)]


def shown_name(parts: dict[str, Any], names: list[str]) -> str:
    """A source that names no layer shows the first."""
    index = int(parts.get("layerId", 0))
    return parts.get("layerName") or (names[index] if index < len(names) else "")

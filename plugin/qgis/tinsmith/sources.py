"""Hands any layer to the program, as a file that holds just what QGIS shows."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from . import copies


@dataclass
class Run:
    """What Processing gives to one run of an algorithm."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """A parameter's value through parameterAs`kind`, which evaluates expressions too."""
        reader = getattr(self.algorithm, "parameterAs" + kind)
        return reader(self.parameters, name, self.context, *more)


@dataclass(frozen=True)
class Dataset:
    path: str
    layer: str | None = None

    def layer_argument(self, flag: str) -> list[str]:
        return [f"{flag}={self.layer}"] if self.layer else []


def stored_as_shown(layer: QgsVectorLayer | None, value: object) -> Dataset | None:
    """The layer's own file, unless QGIS hides from it, adds to it or reads it in a special way."""
    if layer is None or layer.providerType() != "ogr":
        return None
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly
        or value.featureLimit != -1
        or getattr(value, "filterExpression", "")  # since QGIS 3.32
    ):
        return None
    provider = layer.dataProvider()
    if layer.subsetString() or layer.isModified() or layer.crs() != provider.crs():
        return None
    if layer.fields().names() != provider.fields().names():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    given = {key for key, part in parts.items() if part}
    if not given <= {"path", "layerName"}:
        return None
    if "layerName" in given:
        return Dataset(parts["path"], parts["layerName"])
    return Dataset(parts["path"]) if provider.subLayerCount() <= 1 else None


def source_of(run: Run, name: str) -> QgsProcessingFeatureSource:
    source = run.get("Source", name)
    if source is None:
        raise QgsProcessingException(run.algorithm.invalidSourceError(run.parameters, name))
    return source


def crs_of(run: Run, name: str) -> QgsCoordinateReferenceSystem:
    return source_of(run, name).sourceCrs()


def dataset(run: Run, name: str) -> Dataset:
    value = run.parameters.get(name)
    layers = run.parameters
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        layers = {name: value.source}
    layer = run.algorithm.parameterAsVectorLayer(layers, name, run.context)
    stored = stored_as_shown(layer, value)
    if stored:
        return stored
    path = QgsProcessingUtils.generateTempFilename(f"{name.lower()}.gpkg")
    copies.write(source_of(run, name), path, run.feedback)
    return Dataset(path)


def tin(run: Run, name: str) -> Dataset:
    """A TIN may be a mesh layer too."""
    layer = run.get("Layer", name)
    if layer is not None and layer.providerType() == "mdal":
        return Dataset(QgsProviderRegistry.instance().decodeUri("mdal", layer.source())["path"])
    return dataset(run, name)

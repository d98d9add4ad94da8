"""The parameter INPUT: one layer, or several, each with its own height and use."""
from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from . import sources
from .catalogue import reword
from .copies import wkt_of
from .run import Run
from .sources import Dataset, Source
from .threads import in_thread_of
from .versions import with_widget

SETTING = re.compile(r"(.*)\|(zfield|use|selected)=([^|]*)", re.S)


@dataclass
class Row:
    """As text, which survives the history and saved models, it is a layer's id or source with
    any of |zfield=NAME, |use=breaklines and |selected=yes behind it."""

    layer: Any
    height: str = ""
    is_breaklines: bool = False
    is_selection: bool = False

    @classmethod
    def parse(cls, value: object) -> Row:
        settings = {}
        while isinstance(value, str) and (found := SETTING.fullmatch(value)):
            value, settings[found[2]] = found[1], found[3]
        use, selected = settings.get("use", "samples"), settings.get("selected", "no")
        if use not in ("samples", "breaklines") or selected not in ("yes", "no"):
            raise QgsProcessingException(
                f"{value} takes |use=samples or |use=breaklines, and |selected=yes or |selected=no."
            )
        return cls(value, settings.get("zfield", ""), use == "breaklines", selected == "yes")

    def text(self) -> str:
        settings = (f"|zfield={self.height}", "|use=breaklines", "|selected=yes")
        are_set = (self.height, self.is_breaklines, self.is_selection)
        return str(self.layer) + "".join(text for text, is_set in zip(settings, are_set) if is_set)

    def source(self, context: QgsProcessingContext) -> Source:
        source = sources.resolve(self.layer, context)
        source.part.is_selection |= self.is_selection
        return source


def rows_of(value: object) -> list[Row]:
    values = value if isinstance(value, (list, tuple)) else [value]
    return [Row.parse(each) for each in values if each is not None and each != ""]


def file_source(layer: QgsMapLayer) -> str:
    return layer.source() if layer.providerType() in ("ogr", "gdal", "pdal", "copc") else ""


class LayerTable(QgsProcessingParameterFeatureSource):
    """To a model it is a feature source, so any layer's output can be joined to it."""

    def __init__(self, name: str, caption: str) -> None:
        super().__init__(name, caption, [QgsProcessing.SourceType.TypeVector])
        with_widget(self, "layers")

    def clone(self) -> LayerTable:
        return LayerTable(self.name(), self.description())

    def checkValueIsAcceptable(
        self, value: Any, context: QgsProcessingContext | None = None
    ) -> bool:
        """The run says what is wrong with a row, which this cannot."""
        return bool(value) if isinstance(value, (list, tuple, str)) else value is not None

    def lasting(self, value: Any, context: QgsProcessingContext) -> list[str] | None:
        """The rows with sources for ids, which end with the project. None for other forms."""
        values = value if isinstance(value, (list, tuple)) else [value]
        if not values or not all(isinstance(each, str) for each in values):
            return None
        rows = rows_of(values)
        for row in rows:
            layer = QgsProcessingUtils.mapLayerFromString(row.layer, context, False)
            if layer is not None:  # a model asks from its worker
                row.layer = in_thread_of(layer, lambda: file_source(layer)) or row.layer
        return [row.text() for row in rows]

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        rows = self.lasting(value, context)
        if rows is None:
            return super().valueAsPythonString(value, context)
        return repr(rows[0] if len(rows) == 1 else rows)

    def valueAsJsonObject(self, value: Any, context: QgsProcessingContext) -> Any:
        return self.lasting(value, context) or super().valueAsJsonObject(value, context)


def share_options(
    run: Run, rows: list[Row], height: str, flag: str, keeps_fields: bool
) -> tuple[list[Dataset], list[str]]:
    """The program takes one height field and one layer name for all its files. Where rows differ,
    those that need their own are copied, with their heights as Z."""
    heights = [row.height or height for row in rows]
    found = [row.source(run.context) for row in rows]
    is_shared = len(set(heights)) == 1
    datasets = []
    for source, own in zip(found, heights):
        is_vector = isinstance(source.layer, QgsVectorLayer)
        if not is_shared and own and not is_vector:
            kind = "band" if isinstance(source.layer, QgsRasterLayer) else "field"
            name = source.layer.name() if source.layer else source.path
            raise QgsProcessingException(
                f"Beside layers with other heights, {name} cannot have a height {kind} of its own."
            )
        if not is_shared and own:
            datasets.append(sources.copy(run, source, own, keeps_fields))
            continue
        dataset = sources.stored(source)
        if dataset is None or (dataset.layer and len(rows) > 1):
            dataset = sources.copy(run, source)
        datasets.append(dataset)
    return datasets, [f"{flag}={heights[0]}"] if is_shared and heights[0] else []


def assign_crs(run: Run, rows: list[Row], datasets: list[Dataset]) -> list[str]:
    """For a raster or point cloud whose CRS was set in QGIS. The option holds for all inputs."""
    crs = next((each.assigned_crs for each in datasets if each.assigned_crs is not None), None)
    if crs is None or run.has("S_SRS"):
        return []
    if any(sources.crs_of(row.source(run.context)) != crs for row in rows):
        raise QgsProcessingException(reword(
            "The CRS of a raster or point cloud was set in QGIS, and other layers have another. "
            "Store it in the file, or set -s_srs if all are in the same."
        ))
    return [f"-s_srs={wkt_of(crs)}"]


def sample_rows(run: Run) -> list[Row]:
    rows = [row for row in rows_of(run.parameters.get("INPUT")) if not row.is_breaklines]
    if not rows:
        raise QgsProcessingException("At least one layer has to be used as samples.")
    return rows


def samples(run: Run) -> tuple[list[str], list[str]]:
    """The program's operands, and the options that go with them."""
    rows = sample_rows(run)
    sources.note_origin(run, rows[0].source(run.context))
    keeps_fields = run.has("WHERE") or run.has("LINE_CODES")
    datasets, options = share_options(
        run, rows, run.get("String", "ZFIELD"), "-zfield", keeps_fields
    )
    options += datasets[0].layer_argument("-layer") + assign_crs(run, rows, datasets)
    return [path for dataset in datasets for path in dataset.paths], options


def breaklines(run: Run) -> list[str]:
    rows = [row for row in rows_of(run.parameters.get("INPUT")) if row.is_breaklines]
    height = run.get("String", "BREAKLINES_ZFIELD")
    if run.has("BREAKLINES"):
        rows.append(Row(run.parameters["BREAKLINES"]))
    if not rows:
        return [f"--breaklines-zfield={height}"] if height else []  # the program says why not
    datasets, options = share_options(run, rows, height, "--breaklines-zfield", True)
    options += datasets[0].layer_argument("--breaklines-layer")
    return [f"--breaklines={path}" for each in datasets for path in each.paths] + options

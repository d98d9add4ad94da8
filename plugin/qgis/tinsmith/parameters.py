"""From an option to a Processing parameter, and from its value back to the program's arguments."""
from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from . import rows, sources
from .catalogue import Option, reword
from .copies import wkt_of
from .outputs import Destination
from .run import OPTIONAL, Run
from .threads import in_thread_of
from .versions import with_widget

Types = QgsProcessing.SourceType
LARGEST_INTEGER = 2**31 - 1


def advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


class TinLayer(QgsProcessingParameterMapLayer):
    """Or a file that QGIS cannot open, such as LandXML."""

    def __init__(self, name: str, caption: str, is_optional: bool = False) -> None:
        types = [Types.TypeVectorPolygon, Types.TypeMesh]
        super().__init__(name, caption, optional=is_optional, types=types)

    def clone(self) -> TinLayer:
        return TinLayer(self.name(), self.description(), bool(self.flags() & OPTIONAL))

    def checkValueIsAcceptable(
        self, value: Any, context: QgsProcessingContext | None = None
    ) -> bool:
        is_file = isinstance(value, str) and os.path.isfile(value)
        return is_file or super().checkValueIsAcceptable(value, context)


class Text:
    """Each kind of parameter is a subclass. None has a default value: the program's defaults
    depend on other options and on the TIN's metadata, so only what the user sets is passed."""

    def __init__(self, option: Option) -> None:
        self.option = option
        self.name = option.name

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, caption, optional=True)

    def values(self, run: Run) -> list[str]:
        """One for each time that the option is to be given."""
        text = run.get("String", self.name)
        return [text] if text else []

    def arguments(self, run: Run) -> list[str]:
        return [f"{self.option.flag}={value}" for value in self.values(run)]

    def define(self, shows_default: bool) -> QgsProcessingParameterDefinition:
        option = self.option
        default = f" (default: {option.preset})" if option.preset and shows_default else ""
        parameter = self.create(option.label + default)
        parameter.setHelp(self.help())
        return parameter

    def help(self) -> str:
        return reword(self.option.help[0].upper() + self.option.help[1:]) + "."

    def companions(self) -> list[QgsProcessingParameterDefinition]:
        """Further parameters that this option needs."""
        return []


class Field(Text):
    """rows.py passes it on, with the heights of the single layers."""

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        parent = self.name.removesuffix("ZFIELD").rstrip("_") or "INPUT"
        if parent == "INPUT":
            caption += " of layers that are given none"
        return QgsProcessingParameterField(
            self.name, caption, parentLayerParameterName=parent, optional=True
        )

    def arguments(self, run: Run) -> list[str]:
        return []


class Levels(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return super().create(f"{caption}, between blanks")

    def values(self, run: Run) -> list[str]:
        value = run.parameters.get(self.name)
        if isinstance(value, (list, tuple)):
            return [str(level) for level in value]
        levels = run.get("String", self.name).replace(", ", " ").split()
        if any("," in level for level in levels):  # is 400,5 one level or two?
            raise QgsProcessingException(
                reword(f"{self.option.flag} takes numbers between blanks, such as 400 412.5.")
            )
        return levels


class Pairs(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        caption += ", one NAME=VALUE to a line"
        return QgsProcessingParameterString(self.name, caption, multiLine=True, optional=True)

    def values(self, run: Run) -> list[str]:
        return [line.strip() for line in run.get("String", self.name).splitlines() if line.strip()]


class Flag(Text):
    """Optional, or a model that was saved before the flag existed would count as broken."""

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, caption, False, optional=True)

    def arguments(self, run: Run) -> list[str]:
        return [self.option.flag] if run.get("Boolean", self.name) else []


class Number(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        option, types = self.option, QgsProcessingParameterNumber.Type
        is_whole = option.kind == "count"
        parameter = QgsProcessingParameterNumber(
            self.name, caption, types.Integer if is_whole else types.Double, optional=True
        )
        if option.low is not None and option.high is not None:
            parameter.setMinimum(option.low)
            parameter.setMaximum(min(option.high, LARGEST_INTEGER) if is_whole else option.high)
        return parameter

    def define(self, shows_default: bool) -> QgsProcessingParameterDefinition:
        preset = self.option.preset if shows_default else None
        return with_widget(super().define(False), "number", f"Default: {preset}" if preset else "")

    def values(self, run: Run) -> list[str]:
        text = run.get("String", self.name)
        if not text or "," in text:  # Qt would read 1,500 as 1500; the program refuses it
            return super().values(run)
        return [repr(run.get("Double", self.name)).removesuffix(".0")]


class Choice(Text):
    """Words, unlike their places in the list, keep their meaning in saved models."""

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(
            self.name,
            caption,
            self.option.choices,
            allowMultiple=self.option.kind == "layers",
            optional=True,
            usesStaticStrings=True,
        )


class Layers(Choice):
    def chosen(self, run: Run) -> list[str]:
        return run.get("EnumStrings", self.name) if run.has(self.name) else []

    def values(self, run: Run) -> list[str]:
        chosen = self.chosen(run)
        return [",".join(chosen)] if chosen else []


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() if crs.authid().startswith("EPSG:") else wkt_of(crs)


class Crs(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, caption, optional=True)

    def values(self, run: Run) -> list[str]:
        crs = run.get("Crs", self.name)
        if not crs.isValid():
            return super().values(run)  # so that the program refuses it, or knows better
        return [crs_text(crs)]


class Box(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterExtent(self.name, caption, optional=True)

    def crs(self, run: Run) -> QgsCoordinateReferenceSystem:
        assigned = run.get("Crs", "S_SRS")
        if assigned.isValid():
            return assigned
        if not run.has("INPUT"):
            return sources.crs_of(sources.resolve(run.parameters.get("TIN"), run.context))
        return sources.crs_of(rows.sample_rows(run)[0].source(run.context))

    def arguments(self, run: Run) -> list[str]:
        if not run.has(self.name):
            return []
        box = run.get("Extent", self.name, self.crs(run))
        corners = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        return [self.option.flag, *map(repr, corners)]


class Window(Box):
    """A box in the CRS of the result, unless another is named for it. Where that is not known
    before the run, as for longitude and latitude or a LAS file, the box brings its own."""

    def crs(self, run: Run) -> QgsCoordinateReferenceSystem:
        for name in ("TE_SRS", "T_SRS"):
            if run.get("Crs", name).isValid():
                return run.get("Crs", name)
        if run.has("TIN") and run.has("INPUT"):
            known = sources.crs_of(sources.resolve(run.parameters["TIN"], run.context))
        else:
            known = super().crs(run)
        is_settled = known.isValid() and not known.isGeographic()
        own = run.get("ExtentCrs", self.name)
        return known if is_settled or not own.isValid() else own

    def arguments(self, run: Run) -> list[str]:
        box = super().arguments(run)
        if not box or run.has("TE_SRS") or not self.crs(run).isValid():
            return box
        return [*box, f"-te_srs={crs_text(self.crs(run))}"]


class Pair(Text):
    """Only blanks part the numbers, since a comma may be meant as a decimal mark."""

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return super().create(f"{caption}: {self.option.argument}, or one number")

    def arguments(self, run: Run) -> list[str]:
        numbers = run.get("String", self.name).split()
        if len(numbers) > 2:
            raise QgsProcessingException(reword(f"{self.option.flag} takes one or two numbers."))
        return [self.option.flag, numbers[0], numbers[-1]] if numbers else []


class CellSize(Pair):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return with_widget(Text.create(self, caption), "cells", "Automatic")


class Points(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, caption, [Types.TypeVectorPoint])

    def arguments(self, run: Run) -> list[str]:
        points = sources.features(run, self.name)
        return [f"--at={points.paths[0]}", *points.layer_argument("--at-layer")]


class Lines(Text):
    types = [Types.TypeVectorLine, Types.TypeVectorPolygon]

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, caption, self.types, optional=True)

    def arguments(self, run: Run) -> list[str]:
        if not run.has(self.name):
            return []
        lines = sources.features(run, self.name)
        flag = self.option.flag
        return [f"{flag}={lines.paths[0]}", *lines.layer_argument(f"{flag}-layer")]


class Breaklines(Lines):
    def arguments(self, run: Run) -> list[str]:
        return rows.breaklines(run)


class Polygons(Lines):
    types = [Types.TypeVectorPolygon]


class Domain(Lines):
    """A layer, or from a script one of the program's words. A dialog has HULL for that."""

    @staticmethod
    def is_word(value: object) -> bool:
        return isinstance(value, str) and value.lower() in ("auto", "hull")

    def companions(self) -> list[QgsProcessingParameterDefinition]:
        hull = QgsProcessingParameterBoolean("HULL", "Leave no void open", False, optional=True)
        hull.setHelp("Fill the samples' whole convex hull, however wide its voids are.")
        return [hull]

    def arguments(self, run: Run) -> list[str]:
        value = run.parameters.get(self.name)
        if not run.get("Boolean", "HULL"):
            return [f"--domain={value}"] if self.is_word(value) else super().arguments(run)
        if run.has(self.name):
            raise QgsProcessingException(reword("Set --domain or “Leave no void open”, not both."))
        return ["--domain=hull"]


class Tin(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return TinLayer(self.name, caption, is_optional=True)

    def arguments(self, run: Run) -> list[str]:
        if not run.has(self.name):
            return []
        tin = sources.tin(run, self.name)
        flag = self.option.flag
        return [f"{flag}={tin.paths[0]}", *tin.layer_argument(f"{flag}-layer")]


class Raster(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, caption, optional=True)

    def values(self, run: Run) -> list[str]:
        if not run.has(self.name):
            return []
        layer = run.get("RasterLayer", self.name)
        if layer is None or layer.providerType() != "gdal":
            raise QgsProcessingException(reword(f"{self.option.flag} takes a raster file."))
        return [in_thread_of(layer, layer.source)]


class Report(Text):
    def __init__(self, option: Option, is_usual: bool = False) -> None:
        super().__init__(option)
        self.is_usual = is_usual

    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        kinds = sorted(form.removeprefix("FILE.") for form in self.option.argument.split("|"))
        filters = ";;".join(f"{kind.upper()} files (*.{kind})" for kind in kinds)
        return QgsProcessingParameterFileDestination(
            self.name, caption, filters, optional=True, createByDefault=self.is_usual
        )

    def values(self, run: Run) -> list[str]:
        path = run.get("FileOutput", self.name)
        if not path:
            return []
        run.outputs[self.name] = path
        return [path]


class ListedPoints(Text):
    def create(self, caption: str) -> QgsProcessingParameterDefinition:
        return Destination(self.name, caption, Types.TypeVectorPoint, is_optional=True)

    def values(self, run: Run) -> list[str]:
        path = run.output(self.name)
        return [path] if path else []


BY_FLAG = {
    "-zfield": Field,
    "-te": Window,
    "--at": Points,
    "--tin": Tin,
    "--like": Raster,
    "--report": Report,
    "--outliers-file": ListedPoints,
    "--domain": Domain,
    "--breaklines": Breaklines,
    "--against": Tin,
    "-tr": CellSize,
    "-fl": Levels,
    "--breaklines-zfield": Field,
}
BY_KIND = {
    "text": Text,
    "pairs": Pairs,
    "flag": Flag,
    "count": Number,
    "number": Number,
    "choice": Choice,
    "layers": Layers,
    "pair": Pair,
    "box": Box,
}


def parameter_for(option: Option) -> Text:
    if option.argument == "CRS":
        return Crs(option)
    return BY_FLAG.get(option.flag, BY_KIND[option.kind])(option)

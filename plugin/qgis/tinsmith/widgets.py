"""Widgets for parameters that QGIS's own do not suit. A parameter names one in its metadata."""
from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsFilterLineEdit,
    QgsGui,
    QgsProcessingGui,
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QLabel,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from .rows import rows_of
from .table import Table

Place = QgsProcessingGui.WidgetType


class NumberEdit(QgsFilterLineEdit):
    """A spin box keeps "not set" just below its least value, so one click gives -1e30 or 0, and it
    rounds to six decimals. This is empty until a number is typed."""

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.setPlaceholderText(hint)

    @staticmethod
    def language() -> QLocale:
        locale = QLocale()
        options = QLocale.NumberOption
        locale.setNumberOptions(options.RejectGroupSeparator | options.OmitGroupSeparator)
        return locale

    def number(self) -> float | str | None:
        """With the user's decimal mark or a point. Other text is left for the run to refuse."""
        text = self.text().strip()
        number, is_number = self.language().toDouble(text)
        if not is_number:
            number, is_number = QLocale.c().toDouble(text) if "," not in text else (0.0, False)
        if not is_number or not math.isfinite(number):
            return text or None
        return int(number) if number.is_integer() and abs(number) < 2**31 else number

    def set_number(self, value: object) -> None:
        text = str(value) if isinstance(value, (int, float, str)) else ""
        self.setText(text.removesuffix(".0").replace(".", self.language().decimalPoint()))


def framed(widget: QWidget) -> QWidget:
    """The bindings wrap anew what createWidget returns. A widget that Python made would still
    point to its first wrapper, and crash QGIS, so the frame is one that Qt made for itself."""
    donor = QTabWidget()
    frame = donor.findChild(QStackedWidget)
    frame.setParent(None)
    frame.addWidget(widget)
    frame.setFocusProxy(widget)
    frame.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return frame


class Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    # What a model may feed into it.
    model_inputs = "number distance string"
    model_outputs = "outputNumber outputString"

    def hint(self) -> str:
        return self.parameterDefinition().metadata()["widget_wrapper"].get("hint") or "Not set"

    def announce(self) -> None:
        self.widgetValueHasChanged.emit(self)


class Number(Wrapper):
    def createWidget(self) -> QWidget:
        self.edit = NumberEdit(self.hint())
        self.edit.textChanged.connect(self.announce)
        return framed(self.edit)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self.edit.set_number(value)

    def widgetValue(self) -> Any:
        return self.edit.number()


class Layers(Wrapper):
    model_inputs = "source vector raster pointcloud layer multilayer file string"
    model_outputs = "outputVector outputRaster outputLayer outputMultilayer outputFile outputString"

    def createWidget(self) -> QWidget:
        self.table = Table(self.widgetContext().activeLayer())
        self.table.changed.connect(self.announce)
        return framed(self.table)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        try:
            self.table.set_value(value, context)
        except QgsProcessingException:  # a row from a script that no run would accept
            pass

    def widgetValue(self) -> Any:
        return self.table.value()


class Cells(Wrapper):
    """The size of a cell, and how many columns and rows it makes of the extent or the layers."""

    def createWidget(self) -> QWidget:
        self.others: dict[str, QgsAbstractProcessingParameterWidgetWrapper] = {}
        self.width, self.height = NumberEdit(self.hint()), NumberEdit("As X")
        self.count = QLabel()
        self.count.hide()
        panel = QWidget()
        grid = QGridLayout(panel)
        grid.setContentsMargins(0, 0, 0, 0)
        for column, widget in enumerate((QLabel("X"), self.width, QLabel("Y"), self.height)):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.count, 0, 4)
        for edit in (self.width, self.height):
            edit.textChanged.connect(self.announce)
            edit.textChanged.connect(self.show_count)
        return framed(panel)

    def postInitialize(self, wrappers: list[QgsAbstractProcessingParameterWidgetWrapper]) -> None:
        if self.type() != Place.Standard:
            return
        for wrapper in wrappers:
            name = wrapper.parameterDefinition().name()
            if name in ("INPUT", "TIN", "TE", "T_SRS"):
                self.others[name] = wrapper
                wrapper.widgetValueHasChanged.connect(self.show_count)

    def extent(self) -> QgsRectangle:
        """Empty unless it is plainly in the units of the cells."""
        values = {name: wrapper.parameterValue() for name, wrapper in self.others.items()}
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        rows = rows_of(values.get("INPUT") or values.get("TIN"))
        layers = [QgsProcessingUtils.mapLayerFromString(str(row.layer), context, False)
                  for row in rows if not row.is_breaklines]
        if not layers or None in layers:
            return QgsRectangle()
        crs = values.get("T_SRS")
        if not isinstance(crs, QgsCoordinateReferenceSystem) or not crs.isValid():
            crs = layers[0].crs()
        if crs.isGeographic():
            return QgsRectangle()
        if values.get("TE"):
            definition = self.others["TE"].parameterDefinition()
            return QgsProcessingParameters.parameterAsExtent(definition, values, context, crs)
        return QgsProcessingUtils.combineLayerExtents(layers, crs, context)

    def show_count(self) -> None:
        sizes = [self.width.number() or self.height.number()]
        sizes.append(self.height.number() or sizes[0])
        width, height = (size if isinstance(size, (int, float)) else 0 for size in sizes)
        extent = self.extent() if width > 0 and height > 0 else QgsRectangle()
        self.count.setVisible(not extent.isEmpty())
        if not extent.isEmpty():
            columns, rows = extent.width() / width, extent.height() / height
            self.count.setText(f"about {max(columns, 1):.0f} × {max(rows, 1):.0f} cells")

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        numbers = str(value).split() if isinstance(value, (int, float, str)) else []
        for edit, number in zip((self.width, self.height), [*numbers, None, None]):
            edit.set_number(number)

    def widgetValue(self) -> Any:
        numbers = (self.width.number(), self.height.number())
        return " ".join(str(number) for number in numbers if number is not None) or None


class StandIn(QgsProcessingParameterString):
    """A parameter whose type is the name of its widget."""

    def __init__(self, parameter: QgsProcessingParameterDefinition) -> None:
        super().__init__(parameter.name(), parameter.description())
        self.setFlags(parameter.flags())
        self.setHelp(parameter.help())
        self.setMetadata(parameter.metadata())

    def type(self) -> str:
        return self.metadata()["widget_wrapper"]["kind"]


# A widget does not own its parameter, so those that are made for one are kept here.
KEPT: dict[tuple[str, ...], QgsProcessingParameterDefinition] = {}


def kept(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    key = (parameter.type(), parameter.name(), parameter.description(), str(parameter.metadata()))
    return KEPT.setdefault(key, parameter)


def create(parameter: QgsProcessingParameterDefinition, place: Any) -> Any:
    wrapper = WRAPPERS[parameter.metadata()["widget_wrapper"]["kind"]]
    if wrapper is not Layers or place != Place.Batch:
        return wrapper(parameter, place)
    # A cell of the batch table has room for one layer.
    plain = kept(QgsProcessingParameterMapLayer(parameter.name(), parameter.description()))
    return QgsGui.processingGuiRegistry().createParameterWidgetWrapper(plain, place)


class ByClass:
    """What Processing calls to make a widget. The model designer makes its own, around one from
    a factory."""

    def __new__(
        cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *cell: int, **settings: str
    ) -> Any:
        kind = type(dialog).__name__
        if kind == "ModelerParametersDialog":
            made = QgsGui.processingGuiRegistry().createModelerParameterWidget(
                dialog.model, dialog.childId, kept(StandIn(parameter)), dialog.context
            )
        else:
            made = create(parameter, Place.Batch if kind.startswith("Batch") else Place.Standard)
        made.setDialog(dialog)
        return made


class Factory(QgsProcessingParameterWidgetFactoryInterface):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def parameterType(self) -> str:
        return self.name

    def createWidgetWrapper(self, parameter: QgsProcessingParameterDefinition, place: Any) -> Any:
        return create(parameter, place)

    def compatibleParameterTypes(self) -> list[str]:
        return WRAPPERS[self.name].model_inputs.split()

    def compatibleOutputTypes(self) -> list[str]:
        return WRAPPERS[self.name].model_outputs.split()

    def unregister(self) -> None:
        if not sip.isdeleted(self):
            QgsGui.processingGuiRegistry().removeParameterWidgetFactory(self)


WRAPPERS: dict[str, type[Wrapper]] = {
    "tinsmith_number": Number, "tinsmith_layers": Layers, "tinsmith_cells": Cells
}


def register() -> list[Factory]:
    factories = [Factory(name) for name in WRAPPERS]
    for factory in factories:
        QgsGui.processingGuiRegistry().addParameterWidgetFactory(factory)
    return factories

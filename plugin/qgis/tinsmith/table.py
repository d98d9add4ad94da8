"""The widget of INPUT: a row for each layer, with its height and its use beside it."""
from __future__ import annotations

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .rows import Row, rows_of

# The providers of pictures, tiles and meshes, none of which has samples to read.
UNREADABLE = ["wms", "wcs", "arcgismapserver", "vectortile", "xyzvectortiles", "mdal", "ept"]
FILES = (
    "Samples (*.gpkg *.shp *.csv *.txt *.xyz *.las *.laz *.tif *.dxf *.xml *.xlsx);;All files (*)"
)


def button(icon: str, tip: str) -> QToolButton:
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolTip(tip)
    made.setAccessibleName(tip)
    return made


def narrow(box: QComboBox, letters: int) -> QComboBox:
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    return box


class Line:
    """The widgets of one row."""

    def __init__(self) -> None:
        self.layers = narrow(QgsMapLayerComboBox(), 4)
        self.height = narrow(QComboBox(), 3)
        self.use = QComboBox()
        self.use.addItems(["Samples", "Breaklines"])
        self.selected = QCheckBox()
        self.selected.setToolTip("Selected features only")
        self.remove = button("/symbologyRemove.svg", "Remove this layer")
        self.widgets = (self.layers, self.height, self.use, self.selected, self.remove)
        self.layers.setExcludedProviders(UNREADABLE)
        self.is_further = False
        self.offered_for = ""
        self.layers.currentIndexChanged.connect(self.follow)
        self.offer()

    def chosen(self) -> str:
        layer = self.layers.currentLayer()
        return self.layers.currentText() if layer is None else layer.id()

    def follow(self) -> None:
        """The index also changes when other layers come and go."""
        if self.chosen() != self.offered_for:
            self.offer()

    def offer(self) -> None:
        """What suits the chosen layer."""
        layer = self.layers.currentLayer()
        self.offered_for = self.chosen()
        is_vector = isinstance(layer, QgsVectorLayer)
        has_z = not isinstance(layer, QgsRasterLayer) and layer is not None and (
            not is_vector or QgsWkbTypes.hasZ(layer.wkbType())
        )
        self.height.clear()
        self.height.addItem("Z" if has_z else "Automatic", "")
        if is_vector:
            fields = layer.fields()
            for index in sorted(range(len(fields)), key=lambda i: not fields.at(i).isNumeric()):
                name = fields.at(index).name()
                self.height.addItem(fields.iconForField(index), name, name)
        elif isinstance(layer, QgsRasterLayer) and layer.bandCount() > 1:
            for band in range(1, layer.bandCount() + 1):
                self.height.addItem(layer.bandName(band), str(band))
        self.height.setEditable(layer is None)  # a file's fields are not known
        shapes = QgsWkbTypes.GeometryType
        is_points = is_vector and layer.geometryType() == shapes.PointGeometry
        may_be_lines = layer is None or (is_vector and not is_points)
        self.use.setEnabled(may_be_lines)
        is_lines = is_vector and layer.geometryType() == shapes.LineGeometry
        self.use.setCurrentIndex(int(is_lines and self.is_further))  # most often they are
        self.selected.setEnabled(is_vector)
        self.selected.setChecked(False)

    def show(self, row: Row, context: QgsProcessingContext) -> None:
        layer, is_selection = row.layer, row.is_selection
        if isinstance(layer, QgsProcessingFeatureSourceDefinition):
            layer, is_selection = layer.source.staticValue(), layer.selectedFeaturesOnly
        text = layer.source() if isinstance(layer, QgsMapLayer) else str(layer)
        if not isinstance(layer, QgsMapLayer):
            layer = QgsProcessingUtils.mapLayerFromString(text, context, False)
        self.layers.setLayer(layer)
        if layer is None or self.layers.currentLayer() is not layer:
            self.layers.setAdditionalItems([text])
            self.layers.setCurrentIndex(self.layers.findText(text))
        self.offer()
        if self.height.findData(row.height) < 0:
            self.height.addItem(row.height, row.height)
        self.height.setCurrentIndex(self.height.findData(row.height))
        self.use.setCurrentIndex(int(row.is_breaklines))
        self.selected.setChecked(is_selection)

    def row(self) -> Row:
        index = self.height.findText(self.height.currentText())
        return Row(
            self.chosen(),
            self.height.currentText() if index < 0 else self.height.itemData(index),
            self.use.currentIndex() == 1,
            self.selected.isChecked(),
        )


class Table(QWidget):
    changed = pyqtSignal()

    def __init__(self, first: QgsMapLayer | None) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self.announced: object = None
        self.grid = QGridLayout()
        for column, caption in enumerate(("Layer", "Height", "Use as", "Selected")):
            self.grid.addWidget(QLabel(f"<small>{caption}</small>"), 0, column, 1, 1 + column // 3)
        self.grid.setColumnStretch(0, 3)
        self.grid.setColumnStretch(1, 2)
        self.grid.setSpacing(3)
        self.add_layer = button("/symbologyAdd.svg", "Add a layer")
        self.add_files = button("/mActionFileOpen.svg", "Add files, such as LAS, LAZ or text")
        self.add_layer.clicked.connect(self.add_unused)
        self.add_files.clicked.connect(self.browse)
        buttons = QHBoxLayout()
        buttons.addWidget(self.add_layer)
        buttons.addWidget(self.add_files)
        buttons.addStretch()
        page = QVBoxLayout(self)
        page.setContentsMargins(0, 0, 0, 0)
        page.setSpacing(3)
        page.addLayout(self.grid)
        page.addLayout(buttons)
        line = self.add_line()
        if first is not None and line.layers.findText(first.name()) >= 0:
            line.layers.setLayer(first)
        self.announced = self.value()

    def announce(self) -> None:
        if self.value() != self.announced:
            self.announced = self.value()
            self.changed.emit()

    def add_line(self) -> Line:
        line = Line()
        line.is_further = bool(self.lines)
        place = self.grid.rowCount()
        for column, widget in enumerate(line.widgets):
            self.grid.addWidget(widget, place, column)
        for box in (line.layers, line.height, line.use):
            box.currentTextChanged.connect(self.announce)
        line.selected.toggled.connect(self.announce)
        line.remove.clicked.connect(lambda: self.remove_line(line))
        self.lines.append(line)
        return line

    def remove_line(self, line: Line) -> None:
        self.lines.remove(line)
        for widget in line.widgets:
            self.grid.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self.announce()

    def add_unused(self) -> None:
        used = [line.layers.currentLayer() for line in self.lines]
        line = self.add_line()
        layers = map(line.layers.layer, range(line.layers.count()))
        layer = next((layer for layer in layers if layer not in used), None)
        if layer is not None:
            line.layers.setLayer(layer)
        line.offer()
        self.announce()

    def browse(self) -> None:
        paths, _ = QFileDialog.getOpenFileNames(self, "Add files", "", FILES)
        for line in [line for line in self.lines if paths and not line.row().layer]:
            self.remove_line(line)
        for path in paths:
            self.add_line().show(Row(path), QgsProcessingContext())
        self.announce()

    def set_value(self, value: object, context: QgsProcessingContext) -> None:
        """With nothing, the layer that was chosen for the user stays."""
        rows = rows_of(value)
        for line in list(self.lines) if rows else []:
            self.remove_line(line)
        for row in rows:
            self.add_line().show(row, context)
        self.announce()

    def value(self) -> str | list[str] | None:
        texts = [line.row().text() for line in self.lines if line.row().layer]
        return texts[0] if len(texts) == 1 else texts or None

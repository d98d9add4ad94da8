"""Runs inside QGIS Desktop, by --code: works the dialogs, and leaves what it saw in found.json.

The folder of the run holds jacksboro.gpkg. A picture of each dialog is left there too, and the
screenshot of docs/qgis.md.
"""
import ast
import faulthandler
import json
import os
import shutil
import sys
import traceback
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from pyplugin_installer import instance as installer
from qgis import core, utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QLocale, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (QComboBox, QDockWidget, QLabel, QLineEdit, QMessageBox,
                                 QStackedWidget, QTextEdit, QToolButton)
from qgis.utils import iface


def until(signal, start):
    loop = QEventLoop()
    signal.connect(loop.quit)
    QTimer.singleShot(0, start)
    loop.exec()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def styles():
    layers = QgsProject.instance().mapLayers().values()
    return {Path(layer.source()).name: layer.renderer().type() for layer in layers
            if isinstance(layer, QgsVectorLayer)}


def keep_only(layer):
    project = QgsProject.instance()
    project.removeMapLayers(list(set(project.mapLayers()) - {layer.id()}))


def press_run(algorithm, parameters):
    dialog = processing.createAlgorithmDialog(algorithm, parameters)
    dialog.show()
    until(dialog.algorithmFinished, dialog.runButton().click)
    return dialog


def take_screenshot(dialog, name):
    screen = QgsApplication.primaryScreen()
    size = screen.size()
    iface.mainWindow().setGeometry(0, 0, size.width(), size.height())
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.layerTreeView().expandAllNodes()
    dialog.setGeometry(size.width() - 690, 115, 680, 660)
    dialog.showParameters()
    dialog.raise_()
    iface.messageBar().clearWidgets()
    canvas = iface.mapCanvas()
    until(canvas.mapCanvasRefreshed, canvas.zoomToFullExtent)
    area = canvas.extent()
    area.scale(1.15)
    shift = 345 * 1.15 * canvas.mapUnitsPerPixel()  # clear of the dialog
    area.setXMinimum(area.xMinimum() + shift)
    area.setXMaximum(area.xMaximum() + shift)
    canvas.setExtent(area)
    until(canvas.mapCanvasRefreshed, canvas.refresh)
    QTest.qWait(500)
    screen.grabWindow(0).save(name)


def run_batch(samples):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("tinsmith:build")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    panel = dialog.mainWidget()
    panel.addRow()
    for row, count in enumerate((6, 15)):
        for name, value in {"INPUT": samples.id(), "MIN_SAMPLES": count}.items():
            wrapper = panel.wrappers[row][panel.parameter_to_column[name]]
            wrapper.setParameterValue(value, processing.tools.dataobjects.createContext())
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(Path(f"batch{count}.gpkg").resolve()))
    panel.checkLoadLayersOnCompletion.setChecked(True)
    dialog.show()
    dialog.runAlgorithm()
    while "Batch execution completed" not in log_of(dialog):  # later releases do not wait
        QTest.qWait(50)
    log = log_of(dialog)
    dialog.close()
    return log


def widget_of(dialog, name):
    widget = dialog.mainWidget().wrappers[name].wrappedWidget()
    return widget.currentWidget() if isinstance(widget, QStackedWidget) else widget


def values_of(dialog):
    return dialog.createProcessingParameters()


def draw_dialogs(found):
    """Opens each as the toolbox does. No optional number may start with a value, or take one from
    a click or a key that is no digit."""
    found["numbers"], found["help"] = {}, {}
    for algorithm in QgsApplication.processingRegistry().providerById("tinsmith").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.show()
        dialog.resize(860, 740)
        QTest.qWait(100)
        dialog.grab().save(f"dialog_{algorithm.name()}.png")
        found["help"][algorithm.name()] = algorithm.helpUrl()
        for name, wrapper in dialog.mainWidget().wrappers.items():
            definition = wrapper.parameterDefinition()
            if definition.type() == "number" and definition.defaultValue() is None:
                widget = widget_of(dialog, name)
                corner = widget.rect().topRight()
                corner.setX(corner.x() - 6)
                corner.setY(6)
                QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=corner)
                QTest.keyClick(widget, Qt.Key.Key_Up)
                found["numbers"][f"{algorithm.name()} {name}"] = wrapper.parameterValue() or None
        dialog.close()


def type_numbers(samples):
    typed = []
    for language, text in ("en_US", "0.00000025"), ("de_DE", "0,25"), ("de_DE", "1.5"), \
            ("en_US", "1,500"):
        QLocale.setDefault(QLocale(language))
        dialog = processing.createAlgorithmDialog("tinsmith:build", {"INPUT": samples})
        QTest.keyClicks(widget_of(dialog, "MAX_ERROR"), text)
        typed.append(values_of(dialog)["MAX_ERROR"])
    QLocale.setDefault(QLocale.c())
    return typed


def fill_table(samples, found):
    """Adds a row as a user does, runs, and opens the dialog again from what the log shows."""
    lines = QgsVectorLayer("LineString?crs=EPSG:26916&field=crest:double", "ridge", "memory")
    ridge = core.QgsFeature(lines.fields())
    ridge.setGeometry(core.QgsGeometry.fromWkt(os.environ["RIDGE"]))
    ridge.setAttributes([900.0])
    lines.dataProvider().addFeatures([ridge])
    QgsProject.instance().addMapLayer(lines)
    iface.setActiveLayer(samples)
    dialog = processing.createAlgorithmDialog("tinsmith:triangulate", {"MAX_ERROR": 60})
    dialog.show()
    table = widget_of(dialog, "INPUT")
    next(b for b in table.findChildren(QToolButton) if b.toolTip() == "Add a layer").click()
    table.lines[1].layers.setLayer(lines)
    table.lines[1].height.setCurrentText("crest")
    until(dialog.algorithmFinished, dialog.runButton().click)
    found["rows"] = values_of(dialog)["INPUT"], samples.id(), lines.id()
    tin = shutil.copy(dialog.results()["OUTPUT"], "table.gpkg")
    given = {"TIN": tin, "I": 100, "P": True, "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("tinsmith:contour", given)
    take_screenshot(dialog, "qgis.png")
    logged = next(line for line in log_of(dialog).splitlines() if line.startswith("{ '"))
    dialog.close()
    again = processing.createAlgorithmDialog("tinsmith:triangulate", ast.literal_eval(logged))
    found["rows_again"] = values_of(again)["INPUT"], values_of(again)["MAX_ERROR"]


def count_cells(samples):
    dialog = processing.createAlgorithmDialog("tinsmith:fit", {"INPUT": samples})
    dialog.show()
    dialog.resize(860, 740)
    panel = widget_of(dialog, "TR")
    QTest.keyClicks(panel.findChildren(QLineEdit)[0], "50")
    dialog.mainWidget().wrappers["TE"].wrappedWidget().setOutputExtentFromUser(
        core.QgsRectangle(740_000, 4_050_000, 745_000, 4_052_000), samples.crs()
    )
    QTest.qWait(100)
    dialog.grab().save("cells.png")
    seen = values_of(dialog)["TR"], [label.text() for label in panel.findChildren(QLabel)]
    dialog.close()
    return seen


def run_model(samples):
    """The first run of the manual. Returns the layers from the top down."""
    dialog = press_run("tinsmith:Survey to contours", {"INPUT": samples, "INTERVAL": 50})
    dialog.close()
    layers = QgsProject.instance().layerTreeRoot().layerOrder()
    contour = processing.createAlgorithmDialog("tinsmith:contour")
    choices = widget_of(contour, "TIN").findChild(QComboBox)
    return [each.name() for each in layers], [choices.itemText(i) for i in range(choices.count())]


def measure_landxml(samples):
    path = str(Path("tin.xml").resolve())
    processing.run("tinsmith:build", {"INPUT": samples, "OUTPUT": path})
    dialog = press_run("tinsmith:volume", {"TIN": path, "LEVEL": 0})
    area = dialog.results()["AREA"]
    dialog.close()
    return area


def fail(samples, found):
    given = {"INPUT": samples, "MAX_DEGREE": 6, "REDUCE": "none", "OUTPUT": "TEMPORARY_OUTPUT"}
    iface.mapCanvas().setExtent(core.QgsRectangle(0, 0, 9000, 9000))
    dialog = press_run("tinsmith:triangulate", given)
    (marks,) = QgsProject.instance().mapLayersByName("Where a bound fails")
    found["failed"] = log_of(dialog), iface.mapCanvas().extent().contains(marks.extent().center())
    dialog.close()
    QTest.qWait(500)
    iface.mainWindow().grab().save("failed_run.png")
    QgsProject.instance().removeMapLayer(marks)


def edit_step(samples):
    """The model designer's dialog of a step, with our widgets inside its own."""
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = core.QgsProcessingModelAlgorithm("model", "tests")
    step = core.QgsProcessingModelChildAlgorithm("tinsmith:fit")
    step.setChildId("fit")
    given = {"INPUT": ["a.laz", "b.shp|zfield=h"], "MAX_GAP": 2.5, "TR": "2 3"}
    for name, value in given.items():
        source = core.QgsProcessingModelChildParameterSource.fromStaticValue(value)
        step.addParameterSources(name, [source])
    model.addChildAlgorithm(step)
    dialog = ModelerParametersDialog(step.algorithm(), model, "fit")
    dialog.show()
    QTest.qWait(100)
    dialog.grab().save("step.png")
    kept = dialog.createAlgorithm().parameterSources()
    dialog.close()
    return given, {name: kept[name][0].staticValue() for name in given}


def edit_joined_steps():
    """What each input of the shipped model's steps is joined to, before and after its dialog."""
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    def joints(step):
        return {name: source.parameterName() or source.outputChildId()
                for name, sources in step.parameterSources().items() for source in sources
                if source.parameterName() or source.outputChildId()}

    model = QgsApplication.processingRegistry().createAlgorithmById("tinsmith:Survey to contours")
    before, after = {}, {}
    for name, step in model.childAlgorithms().items():
        dialog = ModelerParametersDialog(step.algorithm(), model, name)
        before[name], after[name] = joints(step), joints(dialog.createAlgorithm())
        dialog.close()
    return before, after


def work(found):
    installer().installFromZipFile(os.environ["PLUGIN_ZIP"])
    samples = QgsVectorLayer(str(Path("jacksboro.gpkg").resolve()), "jacksboro")
    QgsProject.instance().addMapLayer(samples)
    samples.renderer().symbol().setSize(0.4)
    dialog = press_run("tinsmith:build", {"INPUT": samples, "OUTPUT": "TEMPORARY_OUTPUT"})
    found["build"] = dialog.results()
    found["log"] = log_of(dialog)
    dialog.close()
    tin = QgsProject.instance().mapLayersByName("TIN")[0]
    dialog = press_run("tinsmith:verify", {"TIN": tin, "INPUT": samples})
    found["verify"] = dialog.results()
    dialog.close()
    for degree in (9, 0):  # the second run replaces a file that is on the map
        parameters = {"INPUT": samples, "MAX_DEGREE": degree, "DUPLICATES": "max",
                      "LAYERS": ["boundary"], "OUTPUT": str(Path("again.gpkg").resolve())}
        dialog = press_run("tinsmith:triangulate", parameters)
        found["again"] = log_of(dialog)
        dialog.close()
    found["batch"] = run_batch(samples)
    iface.setActiveLayer(samples)
    before = set(QgsProject.instance().mapLayers())
    exec(os.environ["CONSOLE_EXAMPLE"])
    (added,) = set(QgsProject.instance().mapLayers()) - before
    found["console"] = QgsProject.instance().mapLayer(added).featureCount()
    found["styles"] = styles()
    shutil.copy(found["build"]["OUTPUT"], "first.gpkg")
    iface.setActiveLayer(samples)
    draw_dialogs(found)
    keep_only(samples)
    found["typed"] = type_numbers(samples)
    found["cells"] = count_cells(samples)
    found["step"] = edit_step(samples)
    found["joints"] = edit_joined_steps()
    found["model"] = run_model(samples)
    found["landxml"] = measure_landxml(samples)
    keep_only(samples)
    fail(samples, found)
    fill_table(samples, found)
    utils.reloadPlugin("tinsmith")
    found["reloaded"] = press_run("tinsmith:build", {"INPUT": samples}).results()


def finish(found):
    Path("found.json").write_text(json.dumps(found, indent=1, default=str))
    os._exit(0)  # QGIS would ask whether to save the project


def watch(found):
    """A message box would wait for ever, and so would a run that an exception has kept away."""
    box = QgsApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        found["failure"] = box.text()
    if "failure" in found or found["uncaught"]:
        finish(found)


def main():
    faulthandler.enable(2)
    found = {"uncaught": []}
    sys.excepthook = lambda *error: found["uncaught"].extend(traceback.format_exception(*error))
    watchdog = QTimer(timeout=lambda: watch(found))
    watchdog.start(1000)
    try:
        work(found)
    except Exception:
        found["failure"] = traceback.format_exc()
    finish(found)


QTimer.singleShot(0, main)

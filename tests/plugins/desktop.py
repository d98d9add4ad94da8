"""Runs inside QGIS Desktop, by --code: works the dialogs, and leaves what it saw in found.json.

The folder of the run holds jacksboro.gpkg. The screenshot of docs/qgis.md is left there too.
"""
import json
import os
import traceback
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from pyplugin_installer import instance as installer
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QTextEdit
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
    return {Path(layer.source()).name: layer.renderer().type() for layer in layers}


def press_run(algorithm, parameters):
    dialog = processing.createAlgorithmDialog(algorithm, parameters)
    dialog.show()
    until(dialog.algorithmFinished, dialog.runButton().click)
    return dialog


def take_screenshot(dialog):
    screen = QgsApplication.primaryScreen()
    size = screen.size()
    iface.mainWindow().setGeometry(0, 0, size.width(), size.height())
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    root = QgsProject.instance().layerTreeRoot()
    root.setCustomLayerOrder(root.layerOrder()[::-1])
    root.setHasCustomLayerOrder(True)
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
    pause = QTimer()
    until(pause.timeout, lambda: pause.start(500))
    screen.grabWindow(0).save("qgis.png")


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
    dialog.runAlgorithm()
    return log_of(dialog)


def work(found):
    installer().installFromZipFile(os.environ["PLUGIN_ZIP"])
    samples = QgsVectorLayer(str(Path("jacksboro.gpkg").resolve()), "jacksboro")
    QgsProject.instance().addMapLayer(samples)
    samples.renderer().symbol().setSize(0.4)
    dialog = press_run("tinsmith:build", {"INPUT": samples, "OUTPUT": "TEMPORARY_OUTPUT"})
    found["build"] = dialog.results()
    found["log"] = log_of(dialog)
    take_screenshot(dialog)
    dialog.close()
    tin = QgsProject.instance().mapLayersByName("TIN")[0]
    found["verify"] = press_run("tinsmith:verify", {"TIN": tin, "INPUT": samples}).results()
    for degree in (9, 0):  # the second run replaces a file that is on the map
        parameters = {"INPUT": samples, "MAX_DEGREE": degree, "DUPLICATES": "max",
                      "LAYERS": ["boundary"], "OUTPUT": str(Path("again.gpkg").resolve())}
        dialog = press_run("tinsmith:triangulate", parameters)
        found["again"] = log_of(dialog)
    found["batch"] = run_batch(samples)
    iface.setActiveLayer(samples)
    before = set(QgsProject.instance().mapLayers())
    exec(os.environ["CONSOLE_EXAMPLE"])
    (added,) = set(QgsProject.instance().mapLayers()) - before
    found["console"] = QgsProject.instance().mapLayer(added).featureCount()
    found["styles"] = styles()
    os.replace(found["build"]["OUTPUT"], "first.gpkg")


def main():
    found = {}
    try:
        work(found)
    except Exception:
        found["failure"] = traceback.format_exc()
    Path("found.json").write_text(json.dumps(found, indent=1, default=str))
    os._exit(0)  # QGIS would ask whether to save the project


QTimer.singleShot(0, main)

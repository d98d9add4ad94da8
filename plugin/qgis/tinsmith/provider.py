"""The entry in the Processing toolbox, and its setting."""
from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider, QgsVectorFileWriter
from qgis.PyQt.QtGui import QIcon

from . import catalogue, program, results
from .algorithms import ALGORITHMS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "tinsmith"

    def name(self) -> str:
        return "tinsmith"

    def versionInfo(self) -> str:
        return catalogue.VERSION

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        caption = "The tinsmith program (empty: search the PATH)"
        setting = Setting(self.name(), program.SETTING, caption, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(program.SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        extensions = [*QgsVectorFileWriter.supportedFormatExtensions(), *results.MESH_FILES]
        return list(dict.fromkeys(extensions))

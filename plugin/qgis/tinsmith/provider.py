"""The entry in the Processing toolbox, and its setting."""
from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import catalogue, locate, making, outputs, using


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
        caption = "The tinsmith program (empty: look for it)"
        setting = Setting(self.name(), locate.SETTING, caption, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(locate.SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (*making.ALGORITHMS, *using.ALGORITHMS):
            self.addAlgorithm(algorithm())
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            for path in sorted(Path(__file__).parent.glob("*.model3")):
                model = QgsProcessingModelAlgorithm()
                if model.fromFile(str(path)):
                    self.addAlgorithm(model)

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return [*outputs.available({**outputs.DRAWINGS, **outputs.TABLES}), *outputs.MESH_FILES]

    def supportedOutputTableExtensions(self) -> list[str]:
        return list(outputs.available(outputs.TABLES))

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(outputs.available(outputs.RASTERS))

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this instead."""
        return [(outputs.RASTERS[ending], ending) for ending in outputs.available(outputs.RASTERS)]

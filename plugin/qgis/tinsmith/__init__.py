"""A Processing provider that runs the tinsmith program."""
from typing import Optional

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    """qgis_process calls only initProcessing, and has no interface to offer."""

    def __init__(self) -> None:
        self.provider: Optional[Provider] = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None


def classFactory(iface: object) -> Plugin:
    return Plugin()

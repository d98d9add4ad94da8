"""A Processing provider that runs the tinsmith program."""
from typing import Any, Optional

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    """qgis_process calls only initProcessing, and has no interface to offer."""

    def __init__(self) -> None:
        self.provider: Optional[Provider] = None
        self.factories: list[Any] = []

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # a model finds its steps only from now on

    def initGui(self) -> None:
        from . import widgets

        self.factories = widgets.register()
        self.initProcessing()

    def unload(self) -> None:
        while self.factories:
            self.factories.pop().unregister()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None


def classFactory(iface: object) -> Plugin:
    return Plugin()

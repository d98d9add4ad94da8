"""Finds the layers that the program wrote, and has QGIS load them."""
from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingUtils, QgsProviderRegistry

from .sources import Run
from .styles import Styler

# Whether QGIS can open each.
MESH_FILES = {"2dm": True, "ply": True, "obj": False, "xml": False}


def layer_uri(path: str, name: str) -> str | None:
    """The bare path means a file's first layer, and is what scripts expect of an output."""
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)
    names = [layer.name() for layer in found]
    if name not in names:
        return None
    return path if name == names[0] else f"{path}|layername={name}"


class Written:
    """An output of vector layers or a mesh. Further layers are in its file, or else beside it."""

    def __init__(self, destination: str, given_name: str) -> None:
        self.destination = destination
        self.given_name = given_name
        self.path = Path(destination)
        self.extension = self.path.suffix[1:].lower()
        self.is_mesh_file = self.extension in MESH_FILES

    def main(self, usual_name: str) -> str:
        if self.is_mesh_file:
            return self.destination
        return layer_uri(self.destination, self.given_name or usual_name) or self.destination

    def further(self, kind: str) -> str:
        if self.is_mesh_file:
            return str(self.path.with_name(f"{self.path.stem}_{kind}.gpkg"))
        name = f"{self.given_name}_{kind}" if self.given_name else kind
        sibling = self.path.with_name(f"{self.path.stem}_{kind}{self.path.suffix}")
        return layer_uri(self.destination, name) or str(sibling)

    def load(self, run: Run, uris: dict[str, str]) -> dict[str, str]:
        """Returns `uris`. If the user wants the output loaded, they all are, in its place."""
        wanted = run.context.layersToLoadOnCompletion()
        asked = wanted.pop(self.destination, None)
        if asked is None:
            return uris
        name, project = asked.name, asked.project
        run.context.setLayersToLoadOnCompletion(wanted)
        hints = QgsProcessingUtils.LayerHint
        for output, uri in uris.items():
            is_main = output == "OUTPUT"
            is_mesh = is_main and self.is_mesh_file
            if is_mesh and not MESH_FILES[self.extension]:
                run.feedback.pushInfo(f"{uri} is written, but QGIS cannot open that format.")
                continue
            details = QgsProcessingContext.LayerDetails(
                name if is_main else f"{name} {output.lower()}",
                project,
                output,
                hints.Mesh if is_mesh else hints.Vector,
            )
            details.forceName = not is_main
            details.setPostProcessor(Styler.create(output))
            run.context.addLayerToLoadOnCompletion(uri, details)
        return uris

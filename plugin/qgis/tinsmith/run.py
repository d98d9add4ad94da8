"""What one run of an algorithm carries from the main thread to the worker, and back."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)

from .copies import Copy

OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


@dataclass
class Run:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    copies: list[Copy] = field(default_factory=list)  # that the worker is to write
    origins: list[str] = field(default_factory=list)  # the sources of the layers that are read
    # The file of each output parameter, and how it is to be loaded, if at all.
    outputs: dict[str, str] = field(default_factory=dict)
    to_load: dict[str, QgsProcessingContext.LayerDetails] = field(default_factory=dict)

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """A parameter's value through parameterAs`kind`, which evaluates expressions too."""
        reader = getattr(self.algorithm, "parameterAs" + kind)
        return reader(self.parameters, name, self.context, *more)

    def has(self, name: str) -> bool:
        value = self.parameters.get(name)
        is_null = getattr(value, "isNull", lambda: False)()  # Qt 5's NULL, from a saved model
        return not is_null and value is not None and value != "" and value != []

    def output(self, name: str) -> str:
        """Asked once, since a temporary name is new each time. Processing would load the file's
        first layer, so its request is taken over."""
        is_optional = self.algorithm.parameterDefinition(name).flags() & OPTIONAL
        path = self.get("OutputLayer", name) if self.has(name) or not is_optional else ""
        if is_optional and not path:
            return ""
        if not path:
            raise QgsProcessingException(f"{name} needs a file, or TEMPORARY_OUTPUT.")
        self.outputs[name] = path
        wanted = self.context.layersToLoadOnCompletion()
        asked = wanted.pop(path, None)
        if asked is not None:
            self.to_load[name] = QgsProcessingContext.LayerDetails(asked.name, asked.project, name)
            self.to_load[name].forceName = asked.forceName
            self.context.setLayersToLoadOnCompletion(wanted)
        return path

"""What all algorithms share. Their parameters come from the catalogue."""
from __future__ import annotations

import json
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from . import catalogue, locate, manual, places, program, reopening, results, styles
from .parameters import Domain, Text, advanced, parameter_for
from .run import Run
from .threads import in_thread_of

Definitions = list[QgsProcessingParameterDefinition]
Outputs = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """Layers are touched only before and after the run, which QGIS does in the main thread."""

    command: str
    title: str
    section: str
    paragraphs: tuple[str, ...]
    keywords = ""
    first_page: tuple[str, ...]  # in their order; the other parameters are advanced
    leaves_out: tuple[str, ...] = ()
    shows_defaults = True

    def __init__(self) -> None:
        super().__init__()
        table = catalogue.OPTIONS[self.command]
        self.options = [self.parameter_for(row) for row in table if row.flag not in self.leaves_out]
        self.failure = ""

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.section

    def groupId(self) -> str:
        return self.section.split()[0].lower()

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def shortDescription(self) -> str:
        return self.paragraphs[0]

    def shortHelpString(self) -> str:
        return "\n".join(self.paragraphs)

    def helpUrl(self) -> str:
        return manual.page_for(self)

    def tags(self) -> list[str]:
        return f"tin,mesh,terrain,elevation,surface,survey,{self.keywords}".split(",")

    def parameter_for(self, option: catalogue.Option) -> Text:
        return parameter_for(option)

    def own_parameters(self) -> Definitions:
        """Those that are no options: the inputs and the main outputs."""
        raise NotImplementedError

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        definitions = self.own_parameters()
        for option in self.options:
            definitions += [option.define(self.shows_defaults), *option.companions()]
        inputs = {each.name(): each for each in definitions if not each.isDestination()}
        for name in self.first_page:
            self.addParameter(inputs.pop(name))
        for definition in inputs.values():
            self.addParameter(advanced(definition))
        for definition in definitions:
            if definition.isDestination():
                self.addParameter(definition)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if Domain.is_word(parameters.get("DOMAIN")):
            parameters = {**parameters, "DOMAIN": None}
        return super().checkParameterValues(parameters, context)

    def prepare_operands(self, run: Run) -> None:
        """Adds to `self.operands` and `self.arguments`."""
        raise NotImplementedError

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None
    ) -> bool:
        """A failure waits for the run, since from here scripts would not get its message."""
        self.state = run = Run(self, parameters, context, feedback or QgsProcessingFeedback())
        self.chosen_program = ProcessingConfig.getSetting(locate.SETTING) or ""
        self.operands: list[str] = []
        self.arguments: dict[str, list[str]] = {}  # by the option that they come from
        try:
            for option in self.options:
                self.arguments[option.option.flag] = option.arguments(run)
            self.prepare_operands(run)
        except QgsProcessingException as failure:
            self.failure = str(failure)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None
    ) -> Outputs:
        run = self.take_state()
        try:
            if self.failure:
                raise QgsProcessingException(self.failure)
            self.program = locate.find(self.chosen_program)
            while run.copies:  # each lets go of its layer's file as soon as it is written
                run.copies.pop(0).write(run.feedback)
            with reopening.closed(run.context, self.files_written(run)):
                self.outputs = {**run.outputs, **self.perform(run)}
        finally:
            run.copies.clear()
        self.state = run
        return self.outputs

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> Outputs:
        run = self.take_state()
        if "OUTLIERS_FILE" in run.outputs:
            path = run.outputs["OUTLIERS_FILE"]
            uri = results.layer_uri(path, "outliers") or path
            self.outputs["OUTLIERS_FILE"] = results.show(run, "OUTLIERS_FILE", uri, styles.outliers)
        return {**self.outputs, **self.show(run)}

    def take_state(self) -> Run:
        """It refers back to this algorithm, so if it stayed, the input layers would stay open."""
        run = self.state
        del self.state
        return run

    def files_written(self, run: Run) -> list[str]:
        return list(run.outputs.values())

    def words(self, command: str, leaves_out: tuple[str, ...] = ()) -> list[str]:
        kept = [words for flag, words in self.arguments.items() if flag not in leaves_out]
        return [command, *(word for words in kept for word in words)]

    def perform(self, run: Run) -> Outputs:
        """As everywhere in Processing, an output that exists is replaced."""
        self.call(run, [*self.words(self.command), "-overwrite"], run.outputs["OUTPUT"])
        return {}

    def show(self, run: Run) -> Outputs:
        """Has the results loaded and styled, and returns where they are."""
        return {}

    def attempt(self, run: Run, words: list[str], *output: str) -> program.Outcome:
        """Marks on the map where a bound fails, in place of what an earlier run has marked."""
        words = [*words, "-progress", "--", *self.operands, *output]
        outcome = program.run(self.program, words, run.feedback)
        project, owner = run.context.project(), self.owner_of_marks(run)
        if project is not None:
            in_thread_of(project, lambda: places.clear(project, owner))
            if places.named_in(outcome.error):
                crs = self.working_crs(run)
                in_thread_of(project, lambda: places.show(project, owner, outcome.error, crs))
        return outcome

    def call(self, run: Run, words: list[str], *output: str) -> program.Outcome:
        """QGIS shows a traceback for any other class of exception, even a subclass."""
        outcome = self.attempt(run, words, *output)
        if outcome.error:
            raise QgsProcessingException(outcome.error)
        return outcome

    def owner_of_marks(self, run: Run) -> str:
        return " ".join([self.name(), *run.origins[:1]])

    def asks_for_crs(self, run: Run) -> list[str]:
        """A command that reads as this one does, and can print its report."""
        takes = {option.flag for option in catalogue.OPTIONS["info"]} | {"INPUT"}
        return self.words("info", (*(set(self.arguments) - takes), "--report"))

    def working_crs(self, run: Run) -> str:
        """Messages give places in it, and only the program knows which it has chosen."""
        words = [*self.asks_for_crs(run), "--json", "--", *self.operands]
        try:
            report = program.run(self.program, words, run.feedback, is_silent=True).output
            return json.loads(report).get("crs_wkt") or ""
        except (QgsProcessingException, ValueError):
            return ""

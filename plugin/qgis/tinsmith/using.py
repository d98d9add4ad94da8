"""The algorithms that start from a TIN."""
from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterDestination,
)

from . import catalogue, files, outputs, results, sources, styles, volumes
from .algorithm import Algorithm, Definitions, Outputs
from .outputs import Destination
from .parameters import Choice, Polygons, Report, Text, TinLayer, Types, crs_text
from .run import Run

ANY_TIN = (
    "The TIN is a layer of triangles, a mesh layer, or a LandXML, 2DM, PLY or OBJ file from any "
    "program."
)


class FromTin(Algorithm):
    section = "Use a TIN"

    def own_parameters(self) -> Definitions:
        tin = TinLayer("TIN", "TIN")
        tin.setHelp(ANY_TIN)
        return [tin]

    def prepare_operands(self, run: Run) -> None:
        tin = sources.tin(run, "TIN")
        self.operands = tin.paths
        self.arguments["TIN"] = tin.layer_argument("--tin-layer")
        if tin.assigned_crs is not None and not run.has("S_SRS"):
            self.arguments["TIN"].append(f"-s_srs={crs_text(tin.assigned_crs)}")
        run.output("OUTPUT")


class Contour(FromTin):
    command = "contour"
    title = "Contours from TIN"
    keywords = "contour,isolines,isobaths,bands,levels,dxf,cad"
    first_page = ("TIN", "I", "FL", "SMOOTH", "P")
    paragraphs = (
        "Draws contour lines, or filled bands, on a TIN.",
        "Give an interval, fixed levels or both. The lines keep the TIN's breaklines and never "
        "cross. Every fifth is drawn as an index line, and labelled. Saved as DXF, they open in "
        "CAD at their heights.",
        ANY_TIN,
    )

    def own_parameters(self) -> Definitions:
        formats = outputs.available(outputs.DRAWINGS)
        contours = Destination("OUTPUT", "Contours", Types.TypeVectorAnyGeometry, formats)
        return [*super().own_parameters(), contours]

    def show(self, run: Run) -> Outputs:
        if run.get("Boolean", "P"):
            low, high = run.get("String", "AMIN"), run.get("String", "AMAX")
            style = styles.bands(low or "elev_min", high or "elev_max")
        else:
            field = run.get("String", "A") or "elev"
            style = styles.contours(field, run.get("Double", "I"), run.get("Double", "OFF"))
        return results.show_vector(run, "contour", style)


class Volume(FromTin):
    command = "volume"
    title = "Volume of TIN"
    keywords = "volume,cut,fill,earthworks,stockpile,reservoir,stage,difference"
    first_page = ("TIN", "LEVEL", "AGAINST", "LEVELS", "DOMAIN")
    paragraphs = (
        "Measures cut and fill against a level or another TIN, by exact overlay.",
        "Give one reference: a level, a TIN, or a range of levels. Cut is where the TIN lies above "
        "it. For a reservoir, the range gives stage, area and volume as level, fill_area and fill.",
        "The table has a row for the whole and for each polygon, at each level. The report maps "
        "cut and fill.",
        ANY_TIN,
    )

    def parameter_for(self, option: catalogue.Option) -> Text:
        if option.flag == "--domain":
            meaning = "measure within these polygons, in all and for each"
            return Polygons(replace(option, label="Polygons to measure in", help=meaning))
        if option.flag == "--report":
            return Report(option, is_usual=True)
        return super().parameter_for(option)

    def own_parameters(self) -> Definitions:
        formats = outputs.available(outputs.TABLES)
        table = Destination("OUTPUT", "Volumes", Types.TypeVector, formats, is_optional=True)
        table.setCreateByDefault(True)
        return [*super().own_parameters(), table]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        for figure in volumes.TOTALS:
            self.addOutput(QgsProcessingOutputNumber(figure.upper(), figure.capitalize()))

    def prepare_operands(self, run: Run) -> None:
        super().prepare_operands(run)
        if "OUTPUT" in run.outputs:
            read = [*self.operands, *(word.partition("=")[2] for word in self.words(""))]
            volumes.check_destination(run.outputs["OUTPUT"], set(map(files.canonical, read)))

    def perform(self, run: Run) -> Outputs:
        report = json.loads(self.call(run, [*self.words(self.command), "--json"]).output)
        for line in volumes.summary(report):
            run.feedback.pushInfo(line)
        if "OUTPUT" in run.outputs:
            try:
                volumes.write(report, run.outputs["OUTPUT"])
            except (OSError, RuntimeError) as error:
                cause = getattr(error, "strerror", error)
                raise QgsProcessingException(f"{run.outputs['OUTPUT']}: {cause}") from None
        return {figure.upper(): report.get(figure) for figure in volumes.TOTALS}

    def show(self, run: Run) -> Outputs:
        if "OUTPUT" not in run.outputs:
            return {}
        return results.show_vector(run, volumes.LAYER, styles.table)


class Drape(FromTin):
    command = "drape"
    title = "Drape on TIN"
    keywords = "drape,profile,section,stations,set z,sample,height"
    first_page = ("TIN", "INPUT", "STEP")
    paragraphs = (
        "Gives points and lines their heights on a TIN.",
        "Points get theirs as Z and as z_tin. Lines get a vertex at each edge that they cross, or "
        "stations at a distance. Fields and order are kept. What lies off the TIN has on_tin = 0, "
        "and no height.",
        ANY_TIN,
    )

    def own_parameters(self) -> Definitions:
        return [
            *super().own_parameters(),
            QgsProcessingParameterFeatureSource("INPUT", "Points or lines", [Types.TypeVector]),
            Destination("OUTPUT", "Draped", Types.TypeVectorAnyGeometry),
        ]

    def prepare_operands(self, run: Run) -> None:
        super().prepare_operands(run)
        draped = sources.features(run, "INPUT")
        self.operands = self.operands + draped.paths
        self.arguments["INPUT"] = draped.layer_argument("-layer")

    def show(self, run: Run) -> Outputs:
        return results.show_vector(run, "draped", styles.heights("z_tin"))


class Grid(FromTin):
    command = "grid"
    title = "TIN to raster"
    keywords = "interpolation,dem,dtm,raster,grid,rasterize,slope,aspect,hillshade"
    first_page = ("TIN", "TR", "TE", "LIKE", "DERIVE")
    paragraphs = (
        "Writes the heights of a TIN's flat triangles as a raster.",
        "The cells can hold slope, aspect or hillshade instead. Off the TIN they hold no data. For "
        "a smooth surface, use “Fit spline surface to raster”.",
        ANY_TIN,
    )

    def parameter_for(self, option: catalogue.Option) -> Text:
        if option.flag != "--derive":
            return super().parameter_for(option)
        of_planes = [word for word in option.choices if word not in ("uncertainty", "curvature")]
        return Choice(replace(option, choices=of_planes, help="what the cells hold"))

    def own_parameters(self) -> Definitions:
        surface = QgsProcessingParameterRasterDestination("OUTPUT", "Surface")
        return [*super().own_parameters(), surface]

    def show(self, run: Run) -> Outputs:
        return results.show_raster(run)


ALGORITHMS = (Contour, Volume, Drape, Grid)

"""The algorithms that start from samples."""
from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterRasterDestination,
)

from . import outputs, results, rows, sources, styles
from .algorithm import Algorithm, Definitions, Outputs
from .outputs import Destination
from .parameters import Layers, TinLayer, Types, crs_text
from .run import Run

HEIGHTS = (
    "Samples are the vertices of vector layers, the points of point clouds and the cells of "
    "rasters. Each layer has its heights in Z or in a field. Longitude and latitude are projected "
    "first; the log names the CRS."
)
SMOOTHING = (
    "The surface is smooth, but for creases at breaklines. Unless they are set, the smoothing and "
    "the tension are chosen by cross-validation. The log shows the error to expect."
)
MAKING, FITTING = "Make a TIN", "Fit a surface"


class FromSamples(Algorithm):
    def own_parameters(self) -> Definitions:
        layers = rows.LayerTable("INPUT", "Layers")
        layers.setHelp(HEIGHTS)
        return [layers]

    def prepare_operands(self, run: Run) -> None:
        self.operands, self.arguments["INPUT"] = rows.samples(run)
        if self.parameterDefinition("OUTPUT"):
            run.output("OUTPUT")


class Mesher(FromSamples):
    """A command that writes a TIN."""

    section = MAKING

    def layers(self) -> Layers:
        return next(option for option in self.options if isinstance(option, Layers))

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """QGIS 3.22 writes a list of words into its history as an empty text."""
        name = self.layers().name
        if isinstance(parameters.get(name), list):
            return {**parameters, name: ",".join(map(str, parameters[name])) or None}
        return parameters

    def own_parameters(self) -> Definitions:
        formats = (*outputs.available(outputs.DRAWINGS), *outputs.MESH_FILES)
        mesh = Destination("MESH", "Mesh layer", Types.TypeVectorPolygon, outputs.MESH_LAYERS, True)
        mesh.setHelp("The same TIN as a mesh layer. It is built a second time for this file.")
        tin = Destination("OUTPUT", "TIN", Types.TypeVectorPolygon, formats)
        return [*super().own_parameters(), tin, mesh]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        for kind in self.layers().option.choices:
            self.addOutput(QgsProcessingOutputVectorLayer(kind.upper(), kind.capitalize()))

    def prepare_operands(self, run: Run) -> None:
        super().prepare_operands(run)
        if run.output("MESH"):
            outputs.require_mesh_layer(run.outputs["MESH"])

    def files_written(self, run: Run) -> list[str]:
        kinds = self.layers().option.choices
        siblings = [results.sibling(run.outputs["OUTPUT"], kind) for kind in kinds]
        return [*super().files_written(run), *siblings]

    def perform(self, run: Run) -> Outputs:
        super().perform(run)
        if "MESH" in run.outputs:
            words = self.words(self.command, ("--layers", "--report", "-f", "-dsco", "-lco"))
            try:
                self.call(run, [*words, "-overwrite", "-q"], run.outputs["MESH"])
            except QgsProcessingException as failure:
                message = f"{run.outputs['OUTPUT']} is written, but not the mesh layer. {failure}"
                raise QgsProcessingException(message) from None
        return {}

    def show(self, run: Run) -> Outputs:
        path, name = run.outputs["OUTPUT"], run.get("String", "NLN")
        main = results.layer_uri(path, name or "triangles") or path
        shown = {"OUTPUT": results.show(run, "OUTPUT", main, styles.tin)}
        chosen = self.layers().chosen(run)
        for kind in self.layers().option.choices:
            uri = results.layer_uri(path, f"{name}_{kind}" if name else kind)
            uri = uri or results.sibling(path, kind)
            if kind in chosen:
                shown[kind.upper()] = results.show(run, "OUTPUT", uri, styles.further, kind)
            else:
                results.retire(run, uri)
        if "MESH" in run.outputs:
            results.show(run, "MESH", run.outputs["MESH"], styles.tin)
        return shown


class Build(Mesher):
    command = "build"
    title = "Build TIN for splines"
    keywords = "triangulation,delaunay,spline,interpolation,lidar,point cloud,breaklines"
    first_page = ("INPUT", "DOMAIN", "MAX_GAP", "MIN_SAMPLES", "MAX_ERROR", "BORROW")
    paragraphs = (
        "Builds a TIN whose every triangle holds enough samples to fit a spline.",
        "Each sample lies in exactly one triangle. By default a triangle holds 10 to 29 samples, "
        "and no vertex has more than 8 edges. With a largest error, triangles grow where the "
        "ground is simple. If a bound cannot be met, nothing is written, and the map shows where.",
        "The vertices are placed freely, and their heights are fitted by least squares. For a TIN "
        "through the surveyed points, use “Triangulate with bounded degree”.",
        HEIGHTS,
    )


class Triangulate(Mesher):
    command = "triangulate"
    title = "Triangulate with bounded degree"
    keywords = (
        "triangulation,delaunay,interpolation,dem,dtm,lidar,point cloud,breaklines,simplify,thin"
    )
    first_page = ("INPUT", "DOMAIN", "MAX_GAP", "MAX_ERROR")
    paragraphs = (
        "Builds a TIN through the samples themselves, with few edges at each vertex.",
        "It is the Delaunay triangulation, changed only where a vertex has too many edges: by "
        "flips, and if those do not suffice, by added vertices. Such triangles are coloured.",
        "With a largest error it keeps few of the samples, and all the others are within that "
        "height of the TIN. The colours then show the error. Without one, no sample is moved "
        "or removed.",
        HEIGHTS,
    )


class Fitter(FromSamples):
    command = "fit"
    section = FITTING

    def prepare_operands(self, run: Run) -> None:
        super().prepare_operands(run)
        self.fixed_crs = [
            sources.crs_of(sources.resolve(run.parameters[name], run.context))
            for name in ("TIN", "LIKE") if run.has(name)
        ]

    def asks_for_crs(self, run: Run) -> list[str]:
        """A TIN to fit on, or a raster to match, sets it."""
        planar = [crs for crs in self.fixed_crs if crs.isValid() and not crs.isGeographic()]
        return super().asks_for_crs(run) + [f"-t_srs={crs_text(crs)}" for crs in planar[:1]]


class Fit(Fitter):
    title = "Fit spline surface to raster"
    keywords = "spline,interpolation,dem,dtm,raster,grid,slope,aspect,hillshade,curvature,lidar"
    first_page = ("INPUT", "DOMAIN", "TR", "TE", "LIKE", "DERIVE")
    paragraphs = (
        "Fits a smooth spline surface to the samples, and writes it as a raster.",
        SMOOTHING,
        "The cells hold heights, their uncertainty, or the surface's exact slope, aspect or "
        "hillshade. Curvature gives two bands, profile and plan, and is continuous with the "
        "spline “dms”. Outside the mesh the cells hold no data.",
        HEIGHTS,
    )
    leaves_out = ("--at", "-nln", "-dsco", "-lco")

    def own_parameters(self) -> Definitions:
        surface = QgsProcessingParameterRasterDestination("OUTPUT", "Surface")
        return [*super().own_parameters(), surface]

    def show(self, run: Run) -> Outputs:
        return results.show_raster(run)


class FitPoints(Fitter):
    """An output is a raster or a vector layer before the run, so --at has its own algorithm."""

    title = "Fit spline surface at points"
    keywords = "spline,interpolation,sample,height,spot levels"
    first_page = ("INPUT", "AT", "DOMAIN", "DERIVE")
    paragraphs = (
        "Fits a smooth spline surface to the samples, and evaluates it at other points.",
        SMOOTHING,
        "The result is those points with their height z_fit and its uncertainty z_sigma, and "
        "with the slope, aspect or curvature if that is asked for.",
        HEIGHTS,
    )
    leaves_out = ("-tr", "-ts", "-te", "-te_srs", "-tap", "--like", "-co", "-ot", "-a_nodata")

    def name(self) -> str:
        return "fitpoints"

    def own_parameters(self) -> Definitions:
        return [*super().own_parameters(), Destination("OUTPUT", "Points", Types.TypeVectorPoint)]

    def show(self, run: Run) -> Outputs:
        return results.show_vector(run, "fitted", styles.heights("z_fit"))


class Verify(FromSamples):
    command = "verify"
    title = "Verify TIN"
    section = MAKING
    keywords = "check,validate,quality,delaunay"
    first_page = ("TIN", "INPUT")
    paragraphs = (
        "Checks a TIN against its samples, in exact arithmetic.",
        "Bounds that are not set are those that the TIN's file records. Read the samples as when "
        "the TIN was built: with the same layers, heights, selections and filters.",
        "A broken promise does not stop a model: PASSED is then false, FAULTS says what is "
        "broken, and the map shows where.",
    )
    shows_defaults = False

    def own_parameters(self) -> Definitions:
        tin = TinLayer("TIN", "TIN")
        return [tin, *super().own_parameters()]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputBoolean("PASSED", "Every promise holds"))
        self.addOutput(QgsProcessingOutputString("FAULTS", "What is broken"))

    def prepare_operands(self, run: Run) -> None:
        tin = sources.tin(run, "TIN", must_be_stored=True)
        super().prepare_operands(run)
        self.operands[:0] = tin.paths
        self.arguments["TIN"] = tin.layer_argument("--tin-layer")

    def asks_for_crs(self, run: Run) -> list[str]:
        return self.words(self.command, ("--report",))

    def perform(self, run: Run) -> Outputs:
        faults = self.attempt(run, self.words(self.command)).error
        if faults:
            run.feedback.reportError(faults)
        return {"PASSED": not faults, "FAULTS": faults}


ALGORITHMS = (Build, Triangulate, Fit, FitPoints, Verify)

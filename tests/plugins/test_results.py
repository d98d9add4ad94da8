"""What QGIS makes of results: loading, styles, mesh layers and models."""
from pathlib import Path

import pytest
from hosts import LONLAT, SAMPLES, from_program
from qgis.core import (QgsExpressionContextUtils, QgsMesh, QgsMeshDatasetIndex, QgsMeshLayer,
                       QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm,
                       QgsProcessingModelChildParameterSource, QgsProcessingModelOutput,
                       QgsProcessingModelParameter, QgsProcessingParameterFeatureSource, QgsProject,
                       QgsRenderContext)
from support import features, run


@pytest.fixture
def load(processing):
    """Runs an algorithm as the toolbox does, and returns the project's layers by name."""

    def run_and_load(algorithm, **parameters):
        processing.runAndLoadResults(algorithm, {"INPUT": str(SAMPLES), **parameters})
        return {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}

    yield run_and_load
    QgsProject.instance().clear()


def colours_by(layer, field):
    """The colours that features are drawn in, for each value of `field`."""
    context = QgsRenderContext()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    colours = {}
    for feature in layer.getFeatures():
        colour = renderer.symbolForFeature(feature, context).color().lightness()
        colours.setdefault(feature[field], set()).add(colour)
    renderer.stopRender(context)
    return [colours[value] for value in sorted(colours)]


def assert_darker_with_more_samples(layer):
    shades = [shade for (shade,) in colours_by(layer, "n_samples")]
    assert shades == sorted(shades, reverse=True) and len(set(shades)) >= 4


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "tin.gpkg", "tin.shp", "tin.geojson"])
def test_the_result_is_styled_and_further_layers_are_loaded(load, output):
    layers = load("tinsmith:build", OUTPUT=output, LAYERS=["samples", "boundary"])
    samples, boundary = layers.pop("TIN samples"), layers.pop("TIN boundary")
    (triangles,) = layers.values()
    assert (samples.featureCount(), boundary.featureCount()) == (6000, 1)
    assert boundary.renderer().symbol().color().alpha() == 0
    assert triangles.featureCount() == len(from_program(SAMPLES))
    assert_darker_with_more_samples(triangles)


def test_a_triangulation_shows_what_is_not_delaunay(load):
    (layer,) = load("tinsmith:triangulate", OUTPUT="tin.gpkg", MAX_DEGREE=8).values()
    assert features("tin.gpkg") == from_program(SAMPLES, command="triangulate")
    (changed,), (delaunay,) = colours_by(layer, "delaunay")
    assert changed != delaunay


def test_a_loaded_result_can_be_built_again(load):
    load("tinsmith:build", OUTPUT="tin.gpkg")
    load("tinsmith:build", OUTPUT="tin.gpkg", MIN_SAMPLES=6)
    assert features("tin.gpkg") == from_program(SAMPLES, "--min-samples=6")


@pytest.mark.parametrize("command", ["build", "triangulate"])
@pytest.mark.parametrize("output", ["tin.2dm", "tin.ply"])
def test_mesh_files_have_the_right_faces_and_heights(processing, command, output):
    run(command, SAMPLES, output)
    triangles = from_program(SAMPLES, "--layers=vertices", command=command)
    vertices = [row["points"][0] for row in features("expected.gpkg", "vertices")]
    layer = QgsMeshLayer(str(Path(output).resolve()), "tin", "mdal")
    mesh = QgsMesh()
    layer.dataProvider().populateMesh(mesh)
    points = map(mesh.vertex, range(mesh.vertexCount()))
    assert [(point.x(), point.y(), point.z()) for point in points] == vertices
    faces = [[index + 1 for index in mesh.face(i)] for i in range(mesh.faceCount())]
    assert faces == [[row["v1"], row["v2"], row["v3"]] for row in triangles]
    heights = layer.dataProvider().datasetValues(QgsMeshDatasetIndex(0, 0), 0, len(vertices))
    assert heights.values() == [z for _, _, z in vertices]


@pytest.mark.parametrize("output", ["tin.2dm", "tin.ply"])
def test_a_mesh_file_is_loaded_as_a_mesh_and_can_be_verified(processing, load, output):
    layers = load("tinsmith:build", OUTPUT=str(Path(output).resolve()), LAYERS=["samples"])
    assert layers.pop("TIN samples").featureCount() == 6000
    (mesh,) = layers.values()
    assert isinstance(mesh, QgsMeshLayer) and mesh.crs().authid() == "EPSG:26916"
    assert processing.run("tinsmith:verify", {"TIN": mesh, "INPUT": str(SAMPLES)})["PASSED"]


def test_a_format_that_qgis_cannot_open_is_only_written(load):
    assert load("tinsmith:build", OUTPUT="tin.xml") == {}
    run("verify", "tin.xml", SAMPLES)


def test_verify_takes_the_bounds_of_the_chosen_layer(processing):
    run("build", LONLAT, "tin.gpkg", "-nln=coarse", "--min-samples=21")
    run("build", LONLAT, "tin.gpkg", "-nln=fine", "--min-samples=3", "-update")
    inputs = {"TIN": "tin.gpkg|layername=fine", "INPUT": str(LONLAT)}
    assert processing.run("tinsmith:verify", inputs) == {"PASSED": True, "FAULTS": ""}
    broken = processing.run("tinsmith:verify", {**inputs, "MIN_SAMPLES": 21})
    assert not broken["PASSED"] and "too few sites" in broken["FAULTS"]


def add_step(model, name, algorithm, output=None, **sources):
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    for parameter, source in sources.items():
        step.addParameterSources(parameter, [source])
    if output:
        final = QgsProcessingModelOutput(name, name)
        final.setChildOutputName(output)
        step.setModelOutputs({name: final})
    model.addChildAlgorithm(step)


def test_a_saved_model_chains_the_algorithms(load):
    source = QgsProcessingModelChildParameterSource
    value, output = source.fromStaticValue, source.fromChildOutput
    model = QgsProcessingModelAlgorithm("chain", "tests")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("INPUT"), QgsProcessingModelParameter("INPUT")
    )
    add_step(model, "high", "native:extractbyexpression",
             INPUT=source.fromModelParameter("INPUT"), EXPRESSION=value("elev >= 400"))
    add_step(model, "tin", "tinsmith:build", "OUTPUT", INPUT=output("high", "OUTPUT"),
             DOMAIN=value("hull"), LAYERS=value(["vertices"]))
    add_step(model, "check", "tinsmith:verify", TIN=output("tin", "OUTPUT"),
             INPUT=output("high", "OUTPUT"))
    add_step(model, "gate", "native:setprojectvariable", NAME=value("passed"),
             VALUE=output("check", "PASSED"))
    add_step(model, "nodes", "native:centroids", "OUTPUT", INPUT=output("tin", "VERTICES"))
    model.updateDestinationParameters()
    assert model.toFile("chain.model3")
    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile("chain.model3")
    paths = {each.name(): f"{each.description()}.gpkg"
             for each in saved.destinationParameterDefinitions()}
    layers = load(saved, INPUT=str(LONLAT), **paths)
    expected = from_program(LONLAT, "-where=elev >= 400", "--domain=hull", "--layers=vertices")
    assert features("tin.gpkg", "triangles") == expected
    assert QgsProject.instance().customVariables() == {"passed": "true"}
    assert len(features("nodes.gpkg")) == len(features("expected.gpkg", "vertices"))
    assert_darker_with_more_samples(layers["tin"])

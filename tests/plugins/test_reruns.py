"""Outputs into files that QGIS has open, and the formats that the dialogs offer."""
import os
from pathlib import Path

import pytest
from hosts import SAMPLES, from_program
from qgis.core import (QgsApplication, QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry,
                       QgsMeshLayer, QgsProcessingFeedback, QgsProject, QgsRasterLayer,
                       QgsVectorLayer)
from qgis.PyQt.QtGui import QColor
from support import POINTS, as_wkt, features, run, scatter, write_layer


def here(name):
    return str(Path(name).resolve())


@pytest.fixture
def survey():
    return write_layer(here("survey.gpkg"), as_wkt(scatter(600)))


def count(layer):
    drawn = len(list(layer.getFeatures()))
    assert layer.featureCount() == drawn
    return drawn


@pytest.mark.parametrize("output", ["tin.gpkg", "tin.shp", "tin.fgb", "tin.geojson", "tin.sqlite"])
def test_a_rerun_shows_the_new_triangles_in_new_classes(project, in_background, survey, output):
    given = {"INPUT": survey, "OUTPUT": here(output), "LAYERS": "vertices"}
    assert in_background("build", **given, MIN_SAMPLES=3)[1] == []
    before = dict(project.mapLayers())
    vertices, tin = sorted(before.values(), key=lambda layer: layer.geometryType())
    assert count(tin) == len(from_program(survey, "--min-samples=3"))
    assert in_background("build", **given, MIN_SAMPLES=21)[1] == []
    assert project.mapLayers() == before
    assert count(tin) == len(from_program(survey, "--min-samples=21", "--layers=vertices"))
    assert count(vertices) == len(features("expected.gpkg", "vertices"))
    counts = [row["n_samples"] for row in features("expected.gpkg", "triangles")]
    classes = tin.renderer().ranges()
    assert (classes[0].lowerValue(), classes[-1].upperValue()) == (min(counts), max(counts))
    assert "before the last run" in tin.styleManager().styles()


def test_a_further_layer_of_the_earlier_tin_leaves_the_project(project, in_background, survey):
    in_background("build", INPUT=survey, OUTPUT=here("tin.gpkg"), LAYERS="edges")
    assert len(project.mapLayers()) == 2
    in_background("triangulate", INPUT=survey, OUTPUT=here("tin.gpkg"))
    (tin,) = project.mapLayers().values()
    assert tin.renderer().classAttribute() == "delaunay"


def test_a_rerun_shows_the_new_raster_and_its_range(project, in_background, survey):
    in_background("fit", INPUT=survey, OUTPUT=here("dem.tif"), TS=10)
    (dem,) = project.mapLayers().values()
    top = dem.renderer().classificationMax()
    assert dem.width() == 10
    in_background("fit", INPUT=survey, OUTPUT=here("dem.tif"), TS=10, Z_FACTOR=10)
    assert dem.renderer().classificationMax() == pytest.approx(10 * top, rel=0.01)
    in_background("fit", INPUT=survey, OUTPUT=here("dem.tif"), TS=30)
    assert list(project.mapLayers().values()) == [dem] and dem.width() == 30


def test_a_rerun_of_another_kind_keeps_nothing_of_the_style(project, in_background, survey):
    for derive in "height", "hillshade":
        in_background("fit", INPUT=survey, OUTPUT=here("dem.tif"), TS=10, DERIVE=derive)
    (dem,) = project.mapLayers().values()
    assert (dem.renderer().classificationMin(), dem.renderer().classificationMax()) == (0, 255)
    project.clear()
    run("build", survey, "tin.gpkg")
    for is_filled in False, True:
        given = {"TIN": "tin.gpkg", "I": 100, "P": is_filled, "OUTPUT": here("contours.gpkg")}
        assert in_background("contour", **given)[1] == []
        (contours,) = project.mapLayers().values()
        assert contours.labelsEnabled() != is_filled
    assert contours.renderer().classAttribute() == "elev_min"
    assert all(band.geometry().area() > 0 for band in contours.getFeatures()) and count(contours)


def test_a_model_writes_both_results_into_one_file(project, in_background, survey):
    outputs = {"tin:TIN": here("site.gpkg"), "contours:Contours": here("site.gpkg")}
    for interval in 500, 200:
        assert in_background("Survey to contours", INPUT=survey, INTERVAL=interval, **outputs)[0]
        lines, tin = sorted(project.mapLayers().values(), key=lambda layer: layer.geometryType())
        assert count(lines) == len(features("site.gpkg", "contour"))
        assert count(tin) == len(features("site.gpkg", "triangles"))


@pytest.mark.parametrize("name", ["tin.ply", "tin.2dm"])
def test_a_rerun_shows_the_new_mesh(project, in_background, survey, name):
    for least, factor in (21, 1), (3, -1):
        in_background("build", INPUT=survey, OUTPUT="TEMPORARY_OUTPUT", MESH=here(name),
                      MIN_SAMPLES=least, Z_FACTOR=factor)
        (mesh,) = [each for each in project.mapLayers().values() if isinstance(each, QgsMeshLayer)]
        expected = from_program(survey, f"--min-samples={least}", f"--z-factor={factor}")
        assert mesh.dataProvider().faceCount() == mesh.meshFaceCount() == len(expected)
        top = max(z for row in expected for _, _, z in row["points"])
        assert mesh.rendererSettings().scalarSettings(0).classificationMaximum() == top
        assert mesh.crs().authid() == "EPSG:25832" and mesh.datasetGroupCount() == 1


@pytest.mark.parametrize("source", ["{}", "{}|layername=points"])
def test_output_into_a_loaded_geopackage(project, in_background, survey, source):
    points = project.addMapLayer(QgsVectorLayer(source.format(survey), "points"))
    points.renderer().symbol().setColor(QColor("#123456"))
    assert points.startEditing() and points.deleteFeature(1) and points.commitChanges()
    points.selectByIds([5, 6])
    for least in 3, 10:
        outputs, errors = in_background("build", INPUT=points, OUTPUT=survey, MIN_SAMPLES=least)
        assert errors == [] and outputs["OUTPUT"] == f"{survey}|layername=triangles"
        (tin,) = set(project.mapLayers().values()) - {points}
        assert count(tin) == len(from_program(survey, f"--min-samples={least}"))
        assert tin.renderer().type() == "graduatedSymbol"
    assert count(points) == 599 and sorted(points.selectedFeatureIds()) == [5, 6]
    assert points.renderer().symbol().color().name() == "#123456"
    added = QgsFeature(points.fields())  # an edit must reach the new file, not the replaced one
    added.setGeometry(QgsGeometry.fromWkt("POINT Z (1 2 3)"))
    assert points.startEditing() and points.addFeature(added) and points.commitChanges()
    assert features(survey, "points")[-1]["points"] == [(1, 2, 3)]


def test_other_layers_of_the_file_stay_as_they_were(project, in_background, survey):
    run("build", survey, "site.gpkg")
    site = write_layer(here("site.gpkg"), name="wells", depth=list(range(len(POINTS))))
    first = project.addMapLayer(QgsVectorLayer(site, "first"))
    wells = project.addMapLayer(QgsVectorLayer(f"{site}|layername=wells", "wells"))
    wells.setSubsetString("depth < 7")
    wells.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    for degree in 2, 0:  # the first fails
        in_background("triangulate", loads=False, INPUT=survey, OUTPUT=site, MAX_DEGREE=degree)
        assert count(wells) == 7 and wells.crs().authid() == "EPSG:32633"
        assert count(first) == len(features(site, "triangles"))
        assert first.renderer().type() == "singleSymbol"
    assert count(first) > 1000


def test_a_layer_being_edited_is_not_replaced(project, in_background, survey):
    points = project.addMapLayer(QgsVectorLayer(survey, "points"))
    assert points.startEditing() and points.deleteFeature(1)
    outputs, (error,) = in_background("build", INPUT=points, OUTPUT=survey)
    assert outputs is None and error.startswith("points is being edited")
    assert points.commitChanges() and len(features(survey)) == 599


def test_the_file_is_free_during_the_run_and_the_project_can_be_saved(project, processing, survey):
    points = project.addMapLayer(QgsVectorLayer(survey, "points"))
    count(points)
    held = []

    class Saver(QgsProcessingFeedback):
        def pushCommandInfo(self, text):
            links = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
            held.append(survey in links)
            assert project.write(here("saved.qgs"))

    processing.run("tinsmith:build", {"INPUT": points, "OUTPUT": survey}, feedback=Saver())
    assert held == [False]
    saved = QgsProject()
    assert saved.read(here("saved.qgs"))
    assert [count(layer) for layer in saved.mapLayers().values()] == [600]


def offered(algorithm, output):
    found = QgsApplication.processingRegistry().algorithmById(f"tinsmith:{algorithm}")
    filters = found.parameterDefinition(output).createFileFilter().split(";;")
    return [text.split("*.")[1].strip(" )") for text in filters if "*.*" not in text]


@pytest.mark.parametrize(
    "algorithm, output",
    [("build", "OUTPUT"), ("triangulate", "MESH"), ("fit", "OUTPUT"), ("fitpoints", "OUTPUT"),
     ("fit", "OUTLIERS_FILE"), ("contour", "OUTPUT"), ("drape", "OUTPUT"), ("grid", "OUTPUT"),
     ("Survey to contours", "contours:Contours")],
)
def test_every_offered_extension_works(project, in_background, algorithm, output):
    points = [(x, y, 90 if i == 7 else x / 1e5) for i, (x, y, _) in enumerate(scatter(200))]
    survey = write_layer(here("in.gpkg"), as_wkt(points))
    run("triangulate", survey, "tin.gpkg")
    more = {"AT": survey, "LAYERS": "edges", "I": 20, "TS": 20,
            "INTERVAL": 20, "tin:TIN": "TEMPORARY_OUTPUT"}
    if algorithm in ("contour", "drape", "grid"):
        more["TIN"] = here("tin.gpkg")
    extensions = offered(algorithm, output)
    assert len(extensions) >= 2
    for extension in extensions:
        path = here(f"as_{extension}.{extension}")
        given = {"INPUT": survey, "OUTPUT": "TEMPORARY_OUTPUT", output: path, **more}
        assert in_background(algorithm, **given)[1] == [], extension
        layers = project.mapLayers().values()
        loaded = [layer for layer in layers if layer.source().split("|")[0] == path]
        assert Path(path).stat().st_size and (loaded or extension in ("obj", "xml")), extension
        for layer in loaded:
            assert layer.isValid() and not layer.extent().isNull(), extension
            assert isinstance(layer, QgsRasterLayer) == (extensions[0] == "tif")
            assert "+zone=32" in layer.crs().toProj() or extension == "dxf", extension
        project.clear()


def test_a_mesh_layer_that_fails_does_not_deny_the_tin(in_background, survey):
    _, (error,) = in_background("build", INPUT=survey, OUTPUT="a.gpkg", MESH="nowhere/b.ply")
    assert error.startswith("a.gpkg is written, but not the mesh layer.") and features("a.gpkg")


def test_a_mesh_layer_needs_a_mesh_format(in_background):
    outputs, (error,) = in_background("build", INPUT=str(SAMPLES), OUTPUT="a.gpkg", MESH="b.shp")
    assert "ends in .ply or .2dm" in error and not list(Path().iterdir())

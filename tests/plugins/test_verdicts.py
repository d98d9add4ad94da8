"""Verify judges the layer that was chosen, and a bound that fails is told and shown."""
import re
from pathlib import Path

import pytest
from hosts import LONLAT, SAMPLES
from osgeo import ogr
from qgis.core import (QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsField,
                       QgsVectorLayer)
from qgis.PyQt.QtCore import QVariant
from support import as_wkt, features, layer_names, run, scatter, write_layer

MARKS = "Where a bound fails"


def spoil(path, name):
    dataset = ogr.Open(path, 1)
    dataset.GetLayerByName(name).DeleteFeature(20)


@pytest.mark.parametrize("spoilt", ["coarse", "triangles"])
@pytest.mark.parametrize("form", ["", "|layerid=0", "|layername=coarse"])
def test_the_chosen_layer_is_the_one_checked(project, in_background, form, spoilt):
    survey = write_layer("in.gpkg", as_wkt(scatter(2000)))
    run("build", survey, "tins.gpkg", "-nln=coarse", "--min-samples=35", "--layers=edges")
    run("build", survey, "tins.gpkg", "--min-samples=3", "--layers=boundary", "-update")
    spoil("tins.gpkg", spoilt)
    coarse = project.addMapLayer(QgsVectorLayer(str(Path("tins.gpkg").resolve()) + form, "coarse"))
    assert coarse.featureCount() == len(features("tins.gpkg", "coarse"))
    coarse.addExpressionField("1", QgsField("virtual", QVariant.Int))
    fine = "tins.gpkg|layername=triangles"
    for name, tin in ("coarse", coarse), ("coarse", coarse.id()), ("triangles", fine):
        outputs, _ = in_background("verify", TIN=tin, INPUT=survey)
        assert outputs["PASSED"] == (name != spoilt), outputs["FAULTS"]


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "tin.gpkg", "in.gpkg"])
def test_a_result_with_further_layers_keeps_its_own_bounds(project, in_background, output):
    survey = write_layer(str(Path("in.gpkg").resolve()), as_wkt(scatter(900)))
    built, _ = in_background("build", INPUT=survey, OUTPUT=output, MIN_SAMPLES=3,
                             LAYERS="boundary,edges,voronoi")
    (tin,) = [each for each in project.mapLayers().values() if "nb1" in each.fields().names()]
    for way in tin, built["OUTPUT"], built["OUTPUT"].split("|")[0]:
        assert in_background("verify", TIN=way, INPUT=survey)[0] == {"PASSED": True, "FAULTS": ""}
    outputs, (error,) = in_background("verify", TIN=built["VORONOI"], INPUT=survey)
    assert outputs is None and "is not a triangle" in error
    tin.setSubsetString("tri_id > 5")
    outputs, (error,) = in_background("verify", TIN=tin, INPUT=survey)
    assert outputs is None and "has a filter" in error


@pytest.mark.parametrize("survey, more", [(SAMPLES, {}), (LONLAT, {}),
                                          (LONLAT, {"T_SRS": "EPSG:2274"})])
def test_an_unmet_bound_is_a_message_and_a_place(project, in_background, survey, more):
    given = {"INPUT": str(survey), "OUTPUT": "tin.gpkg", "REDUCE": "none", **more}
    for _ in range(2):
        outputs, (error,) = in_background("triangulate", **given, MAX_DEGREE=6)
    assert outputs is None and "the bounds cannot be met" in error
    assert "Traceback" not in error and "(MAX_DEGREE)" in error and not list(Path().iterdir())
    (marks,) = project.mapLayersByName(MARKS)
    (mark,) = marks.getFeatures()
    place = mark.geometry().asPoint()
    assert mark["fault"] in error and "vertices" in mark["fault"]
    assert re.search(f"near {place.x():.12g}, {place.y():.12g}", error)
    samples = QgsVectorLayer(str(survey))
    place = QgsCoordinateTransform(marks.crs(), samples.crs(), project).transform(place)
    nearest = min(each.geometry().asPoint().distance(place) for each in samples.getFeatures())
    assert nearest < samples.extent().width() * 1e-6  # the vertex is one of the samples
    assert in_background("triangulate", **given, MAX_DEGREE=0)[1] == []
    assert not project.mapLayersByName(MARKS)


def test_verify_marks_each_fault(project, in_background):
    run("build", SAMPLES, "tin.gpkg")
    assert layer_names("tin.gpkg") == ["triangles"]
    outputs, _ = in_background("verify", TIN="tin.gpkg", INPUT=str(SAMPLES), MIN_SAMPLES=15,
                               MAX_DEGREE=6, REPORT="verdict.html")
    (marks,) = project.mapLayersByName(MARKS)
    assert marks.featureCount() == outputs["FAULTS"].count("near") == 2
    assert marks.crs() == QgsCoordinateReferenceSystem("EPSG:26916")
    assert QgsVectorLayer("tin.gpkg").extent().contains(marks.extent().center())
    assert "too few sites" in Path(outputs["REPORT"]).read_text()


@pytest.mark.parametrize("algorithm, more", [
    ("build", {"MAX_DEGREE": 2}), ("build", {"INPUT": "missing.gpkg"}),
    ("build", {"INPUT": f"{SAMPLES}|use=roads"}), ("build", {"INPUT": f"{SAMPLES}|use=breaklines"}),
    ("fit", {"TR": "1 2 3"}), ("fit", {"MAX_DEGREE": 2}), ("fitpoints", {"AT": "missing.shp"}),
    ("triangulate", {"OUTPUT": ""}),
])
def test_no_failure_shows_a_traceback(in_background, algorithm, more):
    given = {"INPUT": str(SAMPLES), "OUTPUT": "TEMPORARY_OUTPUT", **more}
    outputs, (error,) = in_background(algorithm, **given)
    assert outputs is None and "Traceback" not in error and len(error) > 20

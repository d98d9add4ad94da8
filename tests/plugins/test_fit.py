"""The provider's two algorithms for `tinsmith fit`, through PyQGIS."""
from pathlib import Path

import pytest
from hosts import LONLAT, cells_of
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.core import QgsRasterLayer, QgsVectorLayer
from support import as_wkt, features, run, scatter, write_layer

WINDOW = (500_200, 5_400_300, 500_700, 5_400_600)


@pytest.fixture
def samples():
    yield write_layer("in.gpkg", as_wkt(scatter(400)))
    QgsProject.instance().clear()


@pytest.mark.parametrize(
    "parameters, arguments",
    [
        ({}, []),
        ({"TR": 12.5, "DERIVE": "slope"}, ["-tr", 12.5, 12.5, "--derive=slope"]),
        ({"TR": "10 20", "SMOOTHING": 0.5}, ["-tr", 10, 20, "--smoothing=0.5"]),
        ({"TENSION": 0.3, "DERIVE": "uncertainty"}, ["--tension=0.3", "--derive=uncertainty"]),
        (
            {"TR": 30, "TAP": True, "TE": "{0},{2},{1},{3} [EPSG:25832]".format(*WINDOW)},
            ["-tr", 30, 30, "-te", *WINDOW, "-tap"],
        ),
        (
            {"TS": "50 30", "TE": "{0},{2},{1},{3} [EPSG:25832]".format(*WINDOW), "OT": "Float32"},
            ["-ts", 50, 30, "-te", *WINDOW, "-ot=Float32"],
        ),
    ],
)
def test_gives_the_programs_raster(processing, samples, parameters, arguments):
    processing.run("tinsmith:fit", {"INPUT": samples, "OUTPUT": "dem.tif", **parameters})
    run("fit", samples, "expected.tif", *arguments)
    assert cells_of("dem.tif") == cells_of("expected.tif")


def test_an_extent_keeps_its_crs_where_the_program_chooses_the_rasters(processing):
    given = {"INPUT": str(LONLAT), "TE": "-84.3,-84.1,36.5,36.7 [EPSG:4269]", "TS": 20}
    processing.run("tinsmith:fit", {**given, "OUTPUT": "dem.tif"})
    run("fit", LONLAT, "expected.tif", "-te", -84.3, 36.5, -84.1, 36.7, "-te_srs=EPSG:4269",
        "-ts", 20, 20)
    assert cells_of("dem.tif") == cells_of("expected.tif")


def test_matches_a_raster_and_lists_outliers(processing):
    points = [(x, y, 90 if i == 7 else 10) for i, (x, y, _) in enumerate(scatter(400))]
    run("fit", write_layer("in.gpkg", as_wkt(points)), "other.tif", "-ts", 9, 7, "--outliers=drop")
    parameters = {"LIKE": "other.tif", "OUTLIERS": "drop", "OUTLIERS_FILE": "blunders.gpkg"}
    processing.run("tinsmith:fit", {"INPUT": "in.gpkg", "OUTPUT": "dem.tif", **parameters})
    assert cells_of("dem.tif") == cells_of("other.tif")
    assert [row["points"] for row in features("blunders.gpkg")] == [[points[7]]]


def test_a_raster_on_a_chosen_tin_is_loaded(processing, samples):
    run("build", samples, "tins.gpkg", "-nln=coarse", "--min-samples=21")
    run("build", samples, "tins.gpkg", "-nln=fine", "--min-samples=3", "-update")
    parameters = {"INPUT": samples, "TIN": "tins.gpkg|layername=fine", "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("tinsmith:fit", parameters)
    (layer,) = QgsProject.instance().mapLayers().values()
    assert isinstance(layer, QgsRasterLayer) and layer.crs().authid() == "EPSG:25832"
    run("fit", samples, "expected.tif", "--tin=tins.gpkg", "--tin-layer=fine")
    assert cells_of(layer.source()) == cells_of("expected.tif")


def test_selected_points_get_their_heights(processing, samples):
    places = as_wkt(scatter(20, (500_200, 5_400_200), 500, seed=3), "POINT ({} {})")
    names = [f"well {i}" for i in range(20)]
    wells = QgsVectorLayer(write_layer("wells.shp", places, well=names), "wells")
    QgsProject.instance().addMapLayer(wells).selectByIds(list(range(5, 15)))
    at = QgsProcessingFeatureSourceDefinition(wells.id(), True)
    done = processing.run("tinsmith:fitpoints", {"INPUT": samples, "AT": at, "OUTPUT": samples})
    assert done == {"OUTPUT": "in.gpkg|layername=fitted"}
    run("fit", samples, "expected.gpkg", "--at=wells.shp", "-layer=points")
    found = features(samples, "fitted")
    assert found == features("expected.gpkg")[5:15]
    assert [row["well"] for row in found] == names[5:15] and all(row["z_fit"] for row in found)


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"TR": "1 2 3"}, "one or two numbers"),
        ({"TR": "2,5"}, 'takes a number, not "2,5"'),
    ],
)
def test_bad_grids(processing, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        processing.run("tinsmith:fit", {"INPUT": str(LONLAT), "OUTPUT": "dem.tif", **parameters})
    assert not list(Path().iterdir())

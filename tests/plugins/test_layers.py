"""Several input layers, each with its own height and use; and the thread that reads them."""
import inspect
import json
import shutil
import threading
from pathlib import Path

import pytest
from hosts import from_program
from qgis import core
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer
from support import (POINTS, ROOT, as_wkt, features, info, run, scatter, write_csv, write_layer,
                     written_crs)

LAZ = ROOT / "tests/cli/lidar/layered.laz"
FLAT = "POINT ({} {})"
SECOND, THIRD = scatter(50, seed=2), scatter(40, seed=3)


@pytest.fixture
def triangulate(project, processing):
    def run_on(*rows, **more):
        given = {"INPUT": list(rows), "OUTPUT": "tin.gpkg", **more}
        return features(processing.run("tinsmith:triangulate", given)["OUTPUT"])

    return run_on


def through(points, *arguments):
    return from_program(write_csv("all.csv", points), "-a_srs=EPSG:25832", *arguments,
                        command="triangulate")


def heights(points):
    return [z for _, _, z in points]


def test_each_layer_has_its_own_height(triangulate):
    write_layer("site.gpkg", name="gnss")
    write_layer("site.gpkg", as_wkt(SECOND, "POINT Z ({} {} 999)"), name="levels",
                z=[1.0] * 50, rl=heights(SECOND))
    write_layer("old.shp", as_wkt(THIRD, FLAT), h=[str(z) for z in heights(THIRD)])
    rows = ["site.gpkg|layername=gnss", "site.gpkg|layername=levels|zfield=rl", "old.shp|zfield=h"]
    assert triangulate(*rows) == through(POINTS + SECOND + THIRD)
    with pytest.raises(QgsProcessingException, match="has no field depth"):
        triangulate(rows[0], "old.shp|zfield=depth")


def test_heights_that_are_zero_missing_or_no_numbers(triangulate):
    write_layer("in.gpkg")
    write_layer("shore.gpkg", as_wkt(SECOND, FLAT), level=[0.0] * 49 + [None], elev=[5.0] * 50,
                note=["1,5"] * 50)
    shore = [(x, y, 0) for x, y, _ in SECOND[:49]]
    assert triangulate("in.gpkg", "shore.gpkg|zfield=level") == through(POINTS + shore)
    with pytest.raises(QgsProcessingException, match='has the height "1,5"'):
        triangulate("in.gpkg", "shore.gpkg|zfield=note")


def test_rows_of_breaklines_and_a_selection(project, triangulate):
    points = project.addMapLayer(QgsVectorLayer(write_layer("in.shp"), "points"))
    points.selectByIds(list(range(100)))
    ditch = "LINESTRING Z (500300 5400700 1,500700 5400800 2)"
    write_layer("ditch.gpkg", [ditch])
    write_layer("dyke.shp", ["LINESTRING (500300 5400200,500700 5400300)"], crest=[12.5])
    write_layer("both.gpkg", [ditch, "LINESTRING Z (500300 5400200 12.5,500700 5400300 12.5)"])
    expected = through(POINTS[:100], "--breaklines=both.gpkg")
    rows = [f"{points.id()}|selected=yes", "dyke.shp|use=breaklines|zfield=crest"]
    assert triangulate(*rows, "ditch.gpkg|use=breaklines") == expected
    assert triangulate(*rows, BREAKLINES="ditch.gpkg") == expected


def test_a_lidar_file_beside_a_layer_with_a_field(triangulate):
    shutil.copy(LAZ, "cloud.laz")
    x, y = info("cloud.laz")["extent"][:2]
    write_layer("pegs.gpkg", [FLAT.format(x - 5, y - 5)], crs=None, top=[3.0])
    write_layer("peg_z.gpkg", as_wkt([(x - 5, y - 5, 3.0)]), crs=None)
    expected = from_program("cloud.laz", "peg_z.gpkg", command="triangulate")
    assert triangulate("cloud.laz", "pegs.gpkg|zfield=top") == expected
    assert [path.name for path in Path().glob("*cloud*")] == ["cloud.laz"]


def test_a_point_cloud_layer(project, triangulate):
    if "pdal" not in core.QgsProviderRegistry.instance().providerList():
        pytest.skip("this QGIS was built without PDAL")
    options = core.QgsPointCloudLayer.LayerOptions()
    options.skipIndexGeneration = True
    cloud = core.QgsPointCloudLayer(shutil.copy(LAZ, Path.cwd()), "cloud", "pdal", options)
    assert project.addMapLayer(cloud).isValid()
    assert triangulate(cloud.id()) == from_program(LAZ, command="triangulate")
    cloud.setCrs(core.QgsCoordinateReferenceSystem("EPSG:32633"))
    triangulate(cloud)
    assert written_crs("tin.gpkg").GetAuthorityCode(None) == "32633"


def test_a_virtual_point_cloud(project, triangulate):
    if "vpc" not in core.QgsProviderRegistry.instance().providerList():
        pytest.skip("this QGIS has no virtual point clouds")
    Path("tiles").mkdir()
    shutil.copy(LAZ, "tiles/a.laz")
    west, south, east, north = info(LAZ)["extent"]
    facts = {"pc:count": 1, "proj:epsg": 25832, "proj:bbox": [west, south, 0, east, north, 1]}
    item = {"type": "Feature", "stac_version": "1.0.0", "properties": facts,
            "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]},
            "assets": {"data": {"href": "./tiles/a.laz"}}}
    Path("all.vpc").write_text(json.dumps({"type": "FeatureCollection", "features": [item]}))
    cloud = project.addMapLayer(core.QgsPointCloudLayer(f"{Path.cwd()}/all.vpc", "cloud", "vpc"))
    assert triangulate(cloud.id()) == from_program(LAZ, command="triangulate")


def test_a_raster_within_an_error(project, processing, triangulate):
    run("fit", write_layer("in.gpkg"), "dem.tif", "-tr", 20, 20)
    dem = project.addMapLayer(QgsRasterLayer("dem.tif", "dem"))
    expected = from_program("dem.tif", "--max-error=7.5", command="triangulate")
    assert triangulate(dem, MAX_ERROR=7.5) == expected
    given = {"TIN": "tin.gpkg", "INPUT": dem}
    assert processing.run("tinsmith:verify", given)["PASSED"]
    assert not processing.run("tinsmith:verify", {**given, "MAX_ERROR": 0.01})["PASSED"]
    dem.setCrs(core.QgsCoordinateReferenceSystem("EPSG:32633"))
    few = triangulate(dem, MAX_VERTICES=20)
    assert len({corner for row in few for corner in row["points"]}) <= 20
    assert written_crs("tin.gpkg").GetAuthorityCode(None) == "32633"


class Watched(QgsVectorLayer):
    """Notes each thread in which Python calls its methods."""

    threads = {}

    def __getattribute__(self, name):
        found = super().__getattribute__(name)

        def noted(*arguments):
            Watched.threads.setdefault(threading.current_thread(), set()).add(name)
            return found(*arguments)

        return noted if inspect.isbuiltin(found) and name != "thread" else found


@pytest.mark.parametrize("in_model", [False, True])
def test_layers_are_read_in_the_main_thread_only(project, in_background, in_model):
    survey = write_layer(str(Path("in.gpkg").resolve()), number=list(range(len(POINTS))))
    layer = Watched(survey, "points")
    project.addMapLayer(layer).setSubsetString("number >= 40")
    algorithm, given = "triangulate", {"INPUT": layer.id(), "OUTPUT": survey}
    if in_model:  # whose steps QGIS 3.22 prepares in the worker too
        algorithm = core.QgsProcessingModelAlgorithm("model", "tests")
        step = core.QgsProcessingModelChildAlgorithm("tinsmith:triangulate")
        for name, value in given.items():
            source = core.QgsProcessingModelChildParameterSource.fromStaticValue(value)
            step.addParameterSources(name, [source])
        algorithm.addChildAlgorithm(step)
    Watched.threads.clear()
    assert in_background(algorithm, loads=False, **given)[1] == []
    assert Watched.threads.pop(threading.main_thread()) and not Watched.threads
    assert features(survey, "triangles") == through(POINTS[40:])


def test_a_run_sees_the_layer_as_it_was_at_the_start(project, processing):
    layer = project.addMapLayer(QgsVectorLayer(write_layer("in.gpkg"), "points"))
    layer.selectByIds(list(range(1, 51)))
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("tinsmith:triangulate")
    given = {"INPUT": f"{layer.id()}|selected=yes", "OUTPUT": "tin.gpkg"}
    context, feedback = processing.tools.dataobjects.createContext(), core.QgsProcessingFeedback()
    assert algorithm.prepare(given, context, feedback)
    project.clear()
    algorithm.runPrepared(given, context, feedback)
    algorithm.postProcess(context, feedback)
    assert features("tin.gpkg") == through(POINTS[:50])

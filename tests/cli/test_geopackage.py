"""A large GeoPackage, whose rows and index go in without GDAL's driver."""
import resource
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg
from support import features, refused, run, scatter, write_csv, write_layer

UTM = ("-a_srs", "EPSG:25832")
BY_GDAL = ("-lco", "FID=fid")
WINDOW = (500_210.5, 5_400_300.5, 500_420.5, 5_400_390.5)


def ask(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def in_window(path, name):
    dataset = ogr.Open(path)
    layer = dataset.GetLayerByName(name)
    layer.SetSpatialFilterRect(*WINDOW)
    return sorted(feature.GetFID() for feature in layer)


@pytest.mark.parametrize(
    "making",
    [
        ("triangulate", "--layers", "vertices,edges"),
        pytest.param(("build", "--min-samples", 1, "--layers", "all"), marks=pytest.mark.slow),
    ],
)
def test_it_holds_what_gdal_would_have_written(making):
    samples = write_csv(points=scatter(2500 if "build" in making else 1500))
    run(*making, samples, "ours.gpkg", *UTM)
    run(*making, samples, "theirs.gpkg", *UTM, *BY_GDAL)
    assert validate_gpkg.check("ours.gpkg", abort_at_first_error=False, extra_checks=True) == []
    schema = "SELECT name, sql FROM sqlite_master"
    for query in schema, "SELECT * FROM gpkg_ogr_contents", "SELECT * FROM gpkg_geometry_columns":
        assert sorted(ask("ours.gpkg", query)) == sorted(ask("theirs.gpkg", query))
    extents = "SELECT table_name, min_x, min_y, max_x, max_y FROM gpkg_contents ORDER BY 1"
    for (name, *ours), (_, *theirs) in zip(ask("ours.gpkg", extents), ask("theirs.gpkg", extents)):
        assert ours == pytest.approx(theirs, rel=1e-14)
        assert features("ours.gpkg", name) == features("theirs.gpkg", name)
        assert ask("ours.gpkg", f"SELECT rtreecheck('rtree_{name}_geom')") == [("ok",)]
        assert in_window("ours.gpkg", name) == in_window("theirs.gpkg", name) != []
    nodes = "SELECT count(*) FROM rtree_triangles_geom_node"
    assert ask("ours.gpkg", nodes) < ask("theirs.gpkg", nodes)


def test_it_joins_other_layers_under_any_name_and_can_be_edited():
    name = "it's the TIN"
    write_layer("all.gpkg")
    run("triangulate", write_csv(points=scatter(600)), "all.gpkg", *UTM, "-update", "-nln", name)
    assert len(features("all.gpkg", "points")) == 120
    first, *others = in_window("all.gpkg", name)
    dataset = ogr.Open("all.gpkg", 1)
    layer = dataset.GetLayerByName(name)
    count, moved = layer.GetFeatureCount(), layer.GetFeature(first)
    layer.DeleteFeature(first)
    moved.SetFID(-1)
    layer.CreateFeature(moved)
    del layer, dataset
    assert in_window("all.gpkg", name) == [*others, count + 1]


def test_the_triangles_stay_the_first_layer():
    samples = write_csv(points=scatter(600))
    for _ in range(2):
        run("triangulate", samples, "tin.gpkg", "--layers", "boundary,edges", "-overwrite")
        dataset = ogr.Open("tin.gpkg")
        assert [layer.GetName() for layer in dataset] == ["triangles", "edges", "boundary"]
        del dataset


def test_no_index_is_made_if_none_is_wanted():
    run("triangulate", write_csv(points=scatter(600)), "tin.gpkg", "-lco", "SPATIAL_INDEX=NO")
    assert ask("tin.gpkg", "SELECT name FROM sqlite_master WHERE name LIKE 'rtree%'") == []
    run("verify", "tin.gpkg", "in.csv")


@pytest.mark.slow
@pytest.mark.parametrize("missing", [100, 100_000])
def test_a_full_disk_is_told_of_and_leaves_nothing(missing):
    arguments = (write_csv(points=scatter(2500)), "tin.gpkg", "-overwrite", "--min-samples", 1)
    run("build", *arguments)
    room = Path("tin.gpkg").stat().st_size - missing
    Path("tin.gpkg").unlink()
    refused(
        *arguments,
        says="File too large",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )

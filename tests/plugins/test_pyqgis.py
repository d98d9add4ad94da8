"""The provider through PyQGIS: what it takes in, what it says, and how it ends."""
import shutil
from pathlib import Path

import pytest
from hosts import LONLAT, SAMPLES, from_program
from qgis.core import (QgsCoordinateReferenceSystem, QgsFeature, QgsFeatureRequest, QgsField,
                       QgsGeometry, QgsProcessingException, QgsProcessingFeatureSourceDefinition,
                       QgsProcessingFeedback, QgsProject, QgsProperty, QgsVectorLayer)
from qgis.PyQt.QtCore import QDate, QVariant
from support import (POINTS, as_wkt, features, layer_names, scatter, table, write, write_csv,
                     write_layer, written_crs)


class Listener(QgsProcessingFeedback):
    def __init__(self, cancels_at=None):
        super().__init__()
        self.cancels_at = cancels_at
        self.stages, self.warnings, self.lines, self.percents = [], [], [], []
        self.progressChanged.connect(self.percents.append)

    def setProgressText(self, text):
        self.stages.append(text)
        if text == self.cancels_at:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.lines.append(text)

    pushConsoleInfo = pushInfo


@pytest.fixture
def build(processing):
    def run(source, feedback=None, **parameters):
        parameters = {"INPUT": source, "OUTPUT": "tin.gpkg", **parameters}
        return features(processing.run("tinsmith:build", parameters, feedback=feedback)["OUTPUT"])

    yield run
    QgsProject.instance().clear()


def in_project(path, provider="ogr"):
    layer = QgsVectorLayer(str(path), "points", provider)
    assert layer.isValid()
    return QgsProject.instance().addMapLayer(layer)


def in_memory(shapes, fields="", rows=None):
    layer = in_project(f"PointZ?crs=EPSG:25832{fields}", "memory")
    added = [QgsFeature(layer.fields()) for _ in shapes]
    for i, feature in enumerate(added):
        feature.setGeometry(QgsGeometry.fromWkt(shapes[i]))
        feature.setAttributes(rows[i] if rows else [])
    assert layer.dataProvider().addFeatures(added)[0]
    return layer


def mesh_of_points(points):
    return from_program(write_csv(points=points))


@pytest.mark.parametrize(
    "parameters, arguments",
    [
        ({}, []),
        ({"FIT_DEGREE": 2}, ["--fit-degree=2"]),
        ({"FIT_DEGREE": 2, "MIN_SAMPLES": 10}, ["--fit-degree=2", "--min-samples=10"]),
        ({"MIN_SAMPLES": QgsProperty.fromExpression("2 * 3")}, ["--min-samples=6"]),
        ({"MAX_DEGREE": 0, "METHOD": "staged"}, ["--max-degree=0", "--method=staged"]),
        ({"Z_FACTOR": -1 / 3, "BEST_EFFORT": True}, [f"--z-factor={-1 / 3!r}", "--best-effort"]),
        ({"WHERE": "elev >= 400", "MIN_ANGLE": None}, ["-where=elev >= 400"]),
        ({"SPAT": "-84.3,-84.1,36.5,36.7 [EPSG:4269]"}, ["-spat", -84.3, 36.5, -84.1, 36.7]),
        ({"T_SRS": "EPSG:2274", "LCO": "FID=id\nSPATIAL_INDEX=NO\n"}, ["-t_srs=EPSG:2274"]),
    ],
)
def test_gives_the_programs_triangles(build, parameters, arguments):
    assert build(str(LONLAT), **parameters) == from_program(LONLAT, *arguments)
    assert written_crs("tin.gpkg").IsSame(written_crs("expected.gpkg"))


def test_a_memory_layer_with_any_field_names(build):
    layer = in_memory(as_wkt(), "&field=fid:integer&field=geom:string", [[1, "a"]] * len(POINTS))
    assert build(layer, LAYERS=["samples"]) == mesh_of_points(POINTS)
    assert written_crs("tin.gpkg").GetAuthorityCode(None) == "25832"
    for sample in features("tin.gpkg", "samples"):
        shape = layer.getFeature(sample["src_fid"]).geometry().constGet()
        assert sample["points"] == [(shape.x(), shape.y(), shape.z())]


def test_a_copy_keeps_the_values_that_options_look_at(build):
    fields = "&field=n:long&field=day:date&field=ok:boolean&field=h:string"
    rows = [[2**60 + i, QDate(2020, 1, 1).addDays(i), i != 50, f"{z}"]
            for i, (_, _, z) in enumerate(POINTS)]
    rows[60][3] = None
    layer = in_memory(as_wkt(form="POINT ({} {})"), fields, rows)
    found = build(layer, ZFIELD="h", WHERE=f"n > {2**60} AND day < '2020-04-10' AND ok = 1")
    assert found == mesh_of_points(POINTS[1:50] + POINTS[51:60] + POINTS[61:100])


def test_a_point_with_no_height_is_not_given_one(build):
    heard = Listener()
    layer = in_memory(as_wkt() + ["POINT (500500 5400500)"])
    assert build(layer, heard) == mesh_of_points(POINTS)
    assert ["skipped 1 sample" in warning for warning in heard.warnings] == [True]


def test_a_selection_and_a_limit(build):
    layer = in_project(write_layer("in.shp"))
    layer.selectByIds(list(range(30, 100)))
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert build(selected) == mesh_of_points(POINTS[30:100])
    limited = QgsProcessingFeatureSourceDefinition(layer.id(), False, 50)
    assert build(limited) == mesh_of_points(POINTS[:50])
    assert build(layer) == mesh_of_points(POINTS)


def test_a_filter(build):
    layer = in_project(write_layer("in.gpkg", number=list(range(len(POINTS)))))
    assert layer.setSubsetString("number >= 40")
    assert build(layer) == mesh_of_points(POINTS[40:])


def test_a_layer_of_a_geopackage_is_read_in_place(build):
    other = scatter(80, seed=2)
    write_layer(write_layer("in.gpkg"), as_wkt(other), name="other 'one'")
    heard = Listener()
    assert build("in.gpkg|layername=other 'one'", heard) == mesh_of_points(other)
    assert not any(stage.startswith("Copy") for stage in heard.stages)
    assert build("in.gpkg|layerid=1") == mesh_of_points(other)
    assert build("in.gpkg") == mesh_of_points(POINTS)


def test_unsaved_edits_virtual_fields_and_an_assigned_crs(build):
    layer = in_project(write_layer("in.shp"))
    layer.startEditing()
    layer.deleteFeatures(list(range(20)))
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT Z (500500 5400500 7)"))
    layer.addFeature(added)
    assert build(layer) == mesh_of_points(POINTS[20:] + [(500500, 5400500, 7)])
    layer.rollBack()
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    build(layer)
    assert written_crs("tin.gpkg").GetAuthorityCode(None) == "32633"
    layer = in_project("in.shp")
    layer.addExpressionField("-z($geometry)", QgsField("depth", QVariant.Double))
    assert build(layer, ZFIELD="depth") == mesh_of_points([(x, y, -z) for x, y, z in POINTS])


def test_text_as_a_table_and_as_delimited_text(build):
    expected = mesh_of_points(POINTS)
    assert build("in.csv") == expected
    path = Path(write("odd.txt", table(header="a;b;c", row="{};{};{}"))).resolve()
    layer = in_project(f"{path.as_uri()}?delimiter=;&xField=a&yField=b", "delimitedtext")
    assert build(layer, ZFIELD="c") == expected


def test_names_are_never_read_by_a_shell_or_as_options(build):
    name = "-é $(touch made); 'a' \"b\""
    shutil.copy(SAMPLES, f"{name}.gpkg")
    assert build(f"{name}.gpkg", OUTPUT=f"{name} 2.gpkg") == from_program(SAMPLES)
    assert not Path("made").exists()


def test_a_tin_joins_its_samples_but_never_replaces_them(processing, build):
    write_layer("in.gpkg")
    parameters = {"INPUT": "in.gpkg", "OUTPUT": "in.gpkg", "NLN": "tin", "LAYERS": ["edges"]}
    assert processing.run("tinsmith:build", parameters) == {
        "OUTPUT": "in.gpkg|layername=tin",
        "EDGES": "in.gpkg|layername=tin_edges",
    }
    assert layer_names("in.gpkg") == ["points", "tin", "tin_edges"]
    with pytest.raises(QgsProcessingException, match="never overwritten"):
        build(write_layer("in.shp"), OUTPUT="in.shp")


def test_progress_warnings_and_summary(build):
    heard = Listener()
    build(write_csv(points=scatter(5000) + [(500_000, 5_400_000, z) for z in (1, 2)]), heard)
    stages = ["Read", "Place", "Write"]
    assert [stage for stage in heard.stages if stage in stages] == stages
    assert heard.percents[-1] == 100 and any(0 < percent < 100 for percent in heard.percents)
    assert any("has no CRS" in warning and "(S_SRS)" in warning for warning in heard.warnings)
    assert any("merged 1 duplicate" in warning for warning in heard.warnings)
    assert any(line.endswith("every promise holds") for line in heard.lines)
    assert not any("%" in line for line in heard.lines)


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"MAX_DEGREE": 2}, "the bounds cannot be met"),
        ({"MIN_SAMPLES": 6.5}, r"\(MIN_SAMPLES\) takes a whole number"),
        ({"MAX_GAP": "1,500"}, 'takes a number, not "1,500"'),
        ({"T_SRS": "EPSG:1"}, "T_SRS"),
        ({"DUPLICATES": "sum"}, "DUPLICATES"),
        ({"LAYERS": ["roads"]}, "LAYERS"),
        ({"LCO": "nonsense"}, "NAME=VALUE"),
        ({"ZFIELD": "depth"}, "depth"),
    ],
)
def test_failures_say_why_and_write_nothing(build, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        build(str(LONLAT), **parameters)
    assert not list(Path().iterdir())


def test_an_empty_layer(build):
    empty = in_project(SAMPLES).materialize(QgsFeatureRequest().setLimit(0))
    with pytest.raises(QgsProcessingException, match="no samples"):
        build(empty)


def test_cancelling_ends_the_program_and_leaves_the_earlier_output(build):
    earlier = build(write_csv())
    write_csv(points=scatter(300_000))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        build("in.csv", Listener(cancels_at="Read"), MIN_SAMPLES=3, LAYERS=["samples", "edges"])
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "tin.gpkg"]
    assert features("tin.gpkg") == earlier
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        build(in_memory(as_wkt()), Listener(cancels_at="Copy points"))

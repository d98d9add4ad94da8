"""Contours, volumes, draping and grids through the provider, and the model that it ships."""
import json
from pathlib import Path

import pytest
from hosts import cells_of
from qgis import core
from qgis.core import QgsVectorLayer
from support import ROOT, as_wkt, features, layer_names, run, scatter, write_layer, written_crs

X, Y = 500_000, 5_400_000
CORNERS = [(X + dx, Y + dy, 0) for dx in (0, 100) for dy in (0, 100)]
RAMP = [(x, y, (x - X) / 4) for x, y, _ in CORNERS + scatter(60, (X + 1, Y + 1), 98)]


def square(west, east):
    corners = [(west, 0), (east, 0), (east, 100), (west, 100), (west, 0)]
    return f"POLYGON (({','.join(f'{X + x} {Y + y}' for x, y in corners)}))"


@pytest.fixture
def tin(project):
    """A square of 100 m that rises from 0 to 25 m, behind another layer of its file."""
    run("triangulate", write_layer("site.gpkg", as_wkt(RAMP)), "site.gpkg", "-update", "-nln=ramp")
    return project.addMapLayer(QgsVectorLayer(f"{Path.cwd()}/site.gpkg|layername=ramp", "ramp"))


def loaded(project, tin):
    (layer,) = [each for each in project.mapLayers().values() if each is not tin]
    return layer


def drawn(layer, value):
    """The symbol and the label of each feature, by a field's value."""
    context = core.QgsRenderContext()
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    label = core.QgsExpression(layer.labeling().settings().fieldName if layer.labeling() else "0")
    found = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        context.expressionContext().setFields(layer.fields())
        symbol = renderer.symbolsForFeature(feature, context)[0]  # 3.22 lists ELSE behind it
        found[feature[value]] = symbol.clone(), label.evaluate(context.expressionContext())
    renderer.stopRender(context)
    return found


def test_contours_have_labelled_index_lines(project, in_background, tin):
    outputs, _ = in_background("contour", TIN=tin, I=0.7, OFF=0.1, OUTPUT=f"{Path.cwd()}/site.gpkg")
    run("contour", "site.gpkg", "expected.gpkg", "-i=0.7", "-off=0.1")
    assert outputs["OUTPUT"].endswith("site.gpkg|layername=contour")
    assert features("site.gpkg", "contour") == features("expected.gpkg")
    lines = drawn(loaded(project, tin), "elev")
    index = [round(0.1 + 3.5 * i, 1) for i in range(8)]
    assert len(lines) == 36
    assert sorted(round(z, 1) for z, (line, _) in lines.items() if line.width() > 0.3) == index
    assert sorted(label for _, label in lines.values() if isinstance(label, float)) == index


def test_bands_are_coloured_by_height(project, in_background, tin):
    in_background("contour", TIN=tin, FL="-5 5 12.5 30", P=True, AMIN="low", OUTPUT="bands.shp")
    layer = loaded(project, tin)
    assert [round(band.geometry().area()) for band in layer.getFeatures()] == [2000, 3000, 5000]
    assert len({fill.color().name() for fill, _ in drawn(layer, "low").values()}) == 3


@pytest.mark.parametrize("output", ["volumes.csv", "volumes.xlsx", "volumes.ods", "site.gpkg"])
def test_a_volume_gives_figures_a_table_and_a_report(project, in_background, tin, output):
    for level in 0, 5:
        outputs, errors = in_background("volume", TIN=tin, LEVEL=level, REPORT="TEMPORARY_OUTPUT",
                                        OUTPUT=f"{Path.cwd()}/{output}")
    expected = {"cut": 80_000, "fill": 5000, "net": 75_000, "area": 10_000}
    assert {key: outputs[key.upper()] for key in expected} == pytest.approx(expected)
    (row,) = loaded(project, tin).getFeatures()
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected)
    assert row["volume_unit"] == "m3" and tin.featureCount() > 100
    assert outputs["REPORT"].endswith(".html") and "Cut" in Path(outputs["REPORT"]).read_text()


def test_volumes_by_polygon_and_level_and_against_a_tin(project, processing, tin):
    write_layer("lots.gpkg", [square(0, 20), square(20, 40)])
    given = {"TIN": tin, "DOMAIN": "lots.gpkg", "LEVELS": "5:10:5", "OUTPUT": "stages.gpkg"}
    processing.run("tinsmith:volume", given)
    rows = [(row["polygon"], row["level"], round(row["fill"]))
            for row in QgsVectorLayer("stages.gpkg").getFeatures()]
    assert [row[1:] for row in rows[:2]] == [(5, 5000), (10, 20_000)]
    assert rows[2:] == [(1, 5, 5000), (1, 10, 15_000), (2, 5, 0), (2, 10, 5000)]
    run("triangulate", write_layer("flat.gpkg", as_wkt(CORNERS)), "flat.ply")
    mesh = core.QgsMeshLayer("flat.ply", "flat", "mdal")
    done = processing.run("tinsmith:volume", {"TIN": mesh, "AGAINST": tin, "REPORT": "v.json"})
    assert (done["CUT"], done["FILL"]) == pytest.approx((0, 125_000))
    assert json.loads(Path("v.json").read_text())["fill"] == done["FILL"]


@pytest.mark.parametrize("name", ["ramp.xml", "ramp.obj", "ramp.2dm"])
def test_a_tin_in_a_file_that_is_no_layer(processing, tin, name):
    run("triangulate", "site.gpkg", name)
    done = processing.run("tinsmith:volume", {"TIN": name, "AGAINST": name})
    assert (done["AREA"], done["NET"]) == pytest.approx((10_000, 0), abs=1e-6)
    assert processing.run("tinsmith:verify", {"TIN": name, "INPUT": "site.gpkg"})["PASSED"]


def test_fixed_levels_are_never_guessed(processing, tin):
    given = {"TIN": tin, "OUTPUT": "lines.gpkg"}
    for levels in "5, 12.5", [5, 12.5]:
        processing.run("tinsmith:contour", {**given, "FL": levels})
        assert [line["elev"] for line in features("lines.gpkg")] == [5, 12.5]
    with pytest.raises(core.QgsProcessingException, match="numbers between blanks"):
        processing.run("tinsmith:contour", {**given, "FL": "12,5"})
    with pytest.raises(core.QgsProcessingException, match=r"\(I\), “Fixed levels” \(FL\), or"):
        processing.run("tinsmith:contour", given)


def test_a_filtered_tin_counts_as_shown(processing, tin):
    tin.setSubsetString("tri_id <= 30")
    area = sum(triangle.geometry().area() for triangle in tin.getFeatures())
    done = processing.run("tinsmith:volume", {"TIN": tin, "LEVEL": 0})
    assert done["AREA"] == pytest.approx(area)


def test_draped_points_show_what_is_off_the_tin(project, in_background, tin):
    places = as_wkt([(X + 10, Y + 50), (X - 10, Y + 50)], "POINT ({} {})")
    write_layer("site.gpkg", places, name="pegs", peg=["on", "off"])
    in_background("drape", TIN=tin, INPUT="site.gpkg|layername=pegs", OUTPUT="TEMPORARY_OUTPUT")
    pegs = drawn(loaded(project, tin), "peg")
    assert pegs["on"][1] == "2.50" and not pegs["off"][1]
    assert pegs["on"][0].color() != pegs["off"][0].color()


def test_a_draped_line_has_stations(project, in_background, tin):
    write_layer("road.shp", [f"LINESTRING ({X + 20} {Y + 50},{X + 140} {Y + 50})"])
    in_background("drape", TIN=tin, INPUT="road.shp", STEP=40, OUTPUT="profile.gpkg")
    assert [round(z, 9) for _, _, z in features("profile.gpkg")[0]["points"]] == [5, 15, 25]
    parts = drawn(loaded(project, tin), "on_tin")
    assert parts[1][0].color() != parts[0][0].color()


def test_a_grid_of_a_mesh_whose_crs_was_set_in_qgis(project, in_background, tin):
    window = f"{X},{X + 50},{Y},{Y + 20} [EPSG:25832]"
    in_background("grid", TIN=tin, TR=5, TE=window, OUTPUT="dem.tif")
    run("grid", "site.gpkg", "expected.tif", "-tr", 5, 5, "-te", X, Y, X + 50, Y + 20)
    assert cells_of("dem.tif") == cells_of("expected.tif")
    assert loaded(project, tin).renderer().type() == "singlebandpseudocolor"
    run("triangulate", write_layer("bare.gpkg", as_wkt(RAMP), crs=None), "bare.2dm")
    mesh = core.QgsMeshLayer("bare.2dm", "bare", "mdal")
    mesh.setCrs(core.QgsCoordinateReferenceSystem("EPSG:32633"))
    in_background("grid", TIN=mesh, DERIVE="slope", OUTPUT="slope.tif")
    assert core.QgsRasterLayer("slope.tif").crs().authid() == "EPSG:32633"


def test_curvature_of_the_dms_spline(project, in_background):
    bowl = [(x, y, ((x - X) ** 2 + (y - Y) ** 2) / 1e4) for x, y, _ in scatter(300)]
    given = {"SPLINE": "dms", "DERIVE": "curvature", "TS": 20, "OUTPUT": "curvature.tif"}
    assert in_background("fit", INPUT=write_layer("in.gpkg", as_wkt(bowl)), **given)[1] == []
    run("fit", "in.gpkg", "expected.tif", "--spline=dms", "--derive=curvature", "-ts", 20, 20)
    assert cells_of("curvature.tif") == cells_of("expected.tif")
    (layer,) = project.mapLayers().values()
    colours = layer.renderer()
    assert layer.bandCount() == 2
    assert -colours.classificationMin() == colours.classificationMax() > 0


def test_triangles_over_the_error_are_hatched(project, in_background):
    rough = [(x, y, z if x < X + 300 else 0) for x, y, z in scatter(2000)]
    in_background("build", INPUT=write_layer("in.gpkg", as_wkt(rough)), MAX_ERROR=1,
                  OUTPUT="tin.gpkg")
    (layer,) = project.mapLayers().values()
    *classes, hatch = layer.renderer().rootRule().children()
    assert hatch.filterExpression() == "over_err = 1"
    for triangle in layer.getFeatures():
        context = core.QgsExpressionContextUtils.createFeatureBasedContext(triangle, layer.fields())
        assert sum(core.QgsExpression(c.filterExpression()).evaluate(context) for c in classes) == 1
    most = max(row["n_samples"] for row in features("tin.gpkg"))
    assert classes[-1].label().endswith(f" {most} samples")


def test_the_model_joins_coded_points(processing):
    survey = str(ROOT / "samples/stockpile.csv")
    given = {"INPUT": survey, "LINE_CODES": "TOE,CREST", "INTERVAL": 0.5, "tin:TIN": "heap.gpkg"}
    processing.run("tinsmith:Survey to contours", {**given, "contours:Contours": "heap.dxf"})
    run("triangulate", survey, "tin.gpkg", "--line-codes=TOE,CREST", "--max-degree=0")
    run("contour", "tin.gpkg", "expected.dxf", "-i=0.5")
    assert features("heap.gpkg") == features("tin.gpkg")
    assert features("heap.dxf") == features("expected.dxf") != []


@pytest.mark.parametrize("has_lines", [False, True])
def test_the_model_from_survey_to_contours(project, in_background, has_lines):
    write_layer("survey.gpkg", as_wkt(RAMP, "POINT ({} {})"), rl=[z for _, _, z in RAMP])
    write_layer("ditch.gpkg", [f"LINESTRING Z ({X + 30} {Y + 20} 2,{X + 60} {Y + 70} 3)"])
    write_layer("lot.gpkg", [square(0, 100).replace(f"{X + 100} {Y},", "")])
    given = {"INPUT": "survey.gpkg", "ZFIELD": "rl", "INTERVAL": 2,
             "tin:TIN": "TEMPORARY_OUTPUT", "contours:Contours": "contours.gpkg"}
    given.update({"BREAKLINES": "ditch.gpkg", "DOMAIN": "lot.gpkg"} if has_lines else {})
    assert in_background("Survey to contours", **given)[1] == []
    lines = ["--breaklines=ditch.gpkg", "--domain=lot.gpkg"] if has_lines else []
    run("triangulate", "survey.gpkg", "tin.gpkg", "-zfield=rl", "--max-degree=0", *lines)
    run("contour", "tin.gpkg", "expected.gpkg", "-i=2")
    assert features("contours.gpkg") == features("expected.gpkg") != []
    assert layer_names("contours.gpkg") == ["contour"] and written_crs("contours.gpkg")
    styles = sorted(layer.renderer().type() for layer in project.mapLayers().values())
    assert styles == ["RuleRenderer", "categorizedSymbol"]

"""Text files as people save them."""
import gzip
import zipfile

import numpy as np
import pytest
from support import (
    POINTS,
    crs_of,
    features,
    info,
    mesh_of,
    refused,
    run,
    scatter,
    table,
    write,
    write_csv,
)

SEMICOLONS = table(header="x;y;z", row="{};{};{}")
GERMAN = table(header="Rechtswert;Hochwert;Höhe", row="{};{};{}")
SWAP_MARKS = str.maketrans(".,", ",.")

SAME = {
    "semicolons": SEMICOLONS,
    "tabs": table().replace(",", "\t"),
    "pipes": table().replace(",", "|"),
    "aligned": table(header="   X [m]   Y [m]   Z [m]", row="{:14.2f}{:14.2f}{:10.2f}"),
    "aligned names": table(header="Point ID   X   Y   Z", row="7  {}  {}  {}"),
    "names of two words": table(header="Point No X Y Z code", row="7 {} {} {} 5"),
    "empty last column": table(header="y x z note", row="{1} {0} {2}"),
    "padded": table(header="x, y, z", row=" {} , {} , {} "),
    "quoted": table(header='"x","y","z"', row='"{}","{}","{}"'),
    "quoted remark": table(header="note,x,y,z", row='"a, ""b""\r\n1,2,3",{},{},{}'),
    "inch mark": table(header="x,y,z,note", row='{},{},{},12" pipe, bent'),
    "crlf": table(end="\r\n"),
    "cr": table(end="\r"),
    "no last line end": table().rstrip(),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "bare decimal commas": table(header="", row="{};{};{}").replace(".", ","),
    "blank decimal commas": table(header="", row="{} {} {}").replace(".", ","),
    "quoted decimal commas": table(row='"{}"|"{}"|"{}"').replace(".", ",").replace("|", ","),
    "grouped by points": table(header="x;y;z", row="{:,};{:,};{:,}").translate(SWAP_MARKS),
    "grouped by commas": table(row='"{:,}","{:,}","{:,}"'),
    "grouped by spaces": table(header="x;y;z", row="{:,};{:,};{:,}").replace(",", "\u202f"),
    "exponents": table(row="{:.10e},{:.10E},{:+.10e}"),
    "typeset minus": table().replace("-", "\u2212"),
    "utf-8 bom": table().encode("utf-8-sig"),
    "utf-16": GERMAN.encode("utf-16"),
    "utf-16 be, no bom": GERMAN.encode("utf-16-be"),
    "utf-32": GERMAN.encode("utf-32"),
    "windows-1252": table(header="Nr;X;Y;Höhe", row="1;{};{};{}").encode("cp1252"),
    "titles": "Survey of 3 May 2024, lot 7\nCrew: 2\n\n" + table(),
    "title, no header": "My survey\n" + table(header=""),
    "units": table(header="x,y,z\nm,m,m"),
    "comments": "# it's \"new\n" + table(row="{},{},{}\n# checked"),
    "header as comment": table(header="# z y x", row="{2} {1} {0}"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "empty rows": table(row="{},{},{}\n\n,,"),
    "trailing separators": table(header="x,y,z,,", row="{},{},{},,"),
    "survey names": table(header="ELEV;northing;Easting", row="{2};{1};{0}"),
    "lat is y": table(header="lat,lon,depth", row="{1},{0},{2}"),
    "units in names": table(header="id,Z (m),y_coord,X [m]", row="1,{2},{1},{0}"),
    "no header": table(header=""),
}


@pytest.mark.parametrize("variant", SAME)
def test_variant_gives_the_same_mesh(variant, clean):
    done = run("build", write("in.txt", SAME[variant]), "tin.gpkg", "--layers", "samples")
    assert "skipped" not in done.errors
    assert sorted(f["points"][0] for f in features("tin.gpkg", "samples")) == sorted(POINTS)
    assert sorted(sorted(f["points"][:3]) for f in features("tin.gpkg", "triangles")) == clean


def test_every_number_is_rounded_correctly():
    random = np.random.default_rng(2)
    rows = [
        [
            f"{v:.{random.integers(0, 24)}e}"
            for v in random.uniform(1, 10, 3) * 10.0 ** random.integers(-9, 9, 3)
        ]
        for _ in range(3000)
    ]
    rows += [
        [str(i + 0.25), "0.5", z]
        for i, z in enumerate(
            ["9007199254740993", "9007199254740995", "9007199254740993.001", "1e-320", ".5", "5."]
        )
    ]
    run(
        "build",
        write("in.csv", table(rows)),
        "tin.gpkg",
        "--layers",
        "samples",
        "--min-samples",
        1000,
        "--best-effort",
    )
    read = sorted(f["points"][0] for f in features("tin.gpkg", "samples"))
    assert read == sorted(tuple(map(float, row)) for row in rows)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rows_survive_the_seams_of_the_buffer(encoding):
    points = scatter(60_000)
    text = table(points, "x,y,z,note", '{},{},{},"🌲\r\n1,2,3"', "\r\n")
    found = info(write("in.csv", text.encode(encoding)))
    assert (found["samples_read"], found["samples_skipped"]) == (60_000, 0)
    assert found["extent"] == [*np.min(points, 0)[:2], *np.max(points, 0)[:2]]


@pytest.mark.parametrize("columns", ["PNEZD", "3,2,4"])
def test_survey_order_is_never_guessed(columns, clean):
    write("in.asc", table(header="", row="7,{1},{0},{2},iron pin"))
    refused("in.asc", "tin.gpkg", says=["in.asc", "--columns PNEZD"])
    assert mesh_of("in.asc", "--columns", columns) == clean


def test_columns_by_name(clean):
    write("in.csv", table(header="a,b,c,d", row="{2},0,{1},{0}"))
    refused("in.csv", "tin.gpkg", says=["--columns", "a, b, c, d"])
    assert mesh_of("in.csv", "--columns", "D,c,a") == clean


def test_scanner_file_has_a_count_and_colours(clean):
    assert mesh_of(write("in.pts", table(header="120", row="{} {} {} -5 1 2 3"))) == clean


@pytest.mark.parametrize(
    "row", ["1,2,", "1,2,n/a", "1,2,NaN", "1,2,inf", "1,2,1e999", "1,2", ",2,3", "#N/A,2,3"]
)
def test_row_without_a_value_is_skipped_and_counted(row, clean):
    write("in.csv", table(header="x,y,z\n" + row))
    assert mesh_of("in.csv", says=["skipped 1 sample", "line 2"]) == clean


def test_row_of_totals_is_no_sample(clean):
    write("in.csv", table(header="id,x,y,z", row="1,{},{},{}") + "Total,9e7,9e8,9e4\n")
    assert mesh_of("in.csv", says="skipped 1 sample") == clean


def test_ambiguous_mark_is_refused_or_told():
    write("in.txt", "1,250\t2,500\t3,750\n4,250\t5,500\t6,750\n")
    run("info", "in.txt", code=1, says=["line 1", '"1,250" is ambiguous', "--decimal"])
    assert info("in.txt", "--decimal", "comma")["z_max"] == 6.75
    assert info("in.txt", "--decimal", "point")["z_max"] == 6750


def test_neighbours_settle_an_ambiguous_mark():
    assert info(write("in.csv", "x;y;z\n1;2;1.010\n2;3;1.009,5\n"))["z_max"] == 1010
    assert info(write("in.csv", "x;y;z\n5000,25;2,5;1,010\n"))["z_max"] == 1.01


@pytest.mark.parametrize(
    "content, cause",
    [
        (table().replace(".", ","), "ambiguous"),
        (table() + "500001,5400", "cut short"),
        (table(header="x,y,z,note", row="{},{},{},oak") + "1,2,3,5,oak\n", "ambiguous"),
        (bytes(range(256)) * 9, "neither text"),
        (table() + '1,2,3,"open\n4,5,6\n', "never closed"),
        (table().encode("utf-16")[:-1], "cut short"),
        ("", "no samples"),
        ("x,y,z\n", "no samples"),
        (table(header="id,x,y", row="1,{},{}"), "no column looks like a height"),
        (table(header="x,y,elev,height", row="{},{},{},1"), "several columns"),
        (table() + "1" * 5_000_000, "limit"),
        ("1" * 5_000_000, "limit"),
    ],
    ids=range(12),
)
def test_unusable_text_names_the_cause(content, cause):
    refused(write("in.csv", content), "tin.gpkg", says=["in.csv", cause])


def test_packed_and_piped_text(clean):
    write("in.csv.gz", gzip.compress(table().encode()))
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("folder/in.csv", table())
    for path in ("in.csv.gz", "/vsigzip/in.csv.gz", "in.zip", "/vsizip/in.zip/folder/in.csv"):
        assert mesh_of(path) == clean
    for path in ("/vsistdin/", "-", "/dev/stdin"):
        assert mesh_of(path, input=table().encode()) == clean


def test_truncated_gzip_is_an_error():
    write("in.csv.gz", gzip.compress(table(scatter(5000)).encode())[:-5000])
    refused("in.csv.gz", "tin.gpkg", says=["in.csv.gz", "cut short"])


@pytest.mark.parametrize(
    "option",
    [
        ["-where", "class = 2"],
        ["-sql", "SELECT * FROM pts WHERE class = 2"],
        ["-spat", 500_000, 5_400_000, 501_000, 5_401_000],
    ],
)
def test_text_is_filtered(option, clean):
    write("pts.csv", table(header="x,y,z,class", row="{},{},{},2") + "1,2,3,6\n")
    assert mesh_of("pts.csv", *option) == clean


def test_gdal_reads_wkt_columns_and_open_options(clean):
    assert mesh_of(write("in.csv", table(header="WKT,id", row='"POINT Z ({} {} {})",1'))) == clean
    write("in.csv", table(header="a,b,c"))
    assert (
        mesh_of("in.csv", "-oo", "X_POSSIBLE_NAMES=a", "-oo", "Y_POSSIBLE_NAMES=b", "-zfield", "c")
        == clean
    )


@pytest.mark.parametrize(
    "name, header, row",
    [
        ("in.csv", "WKT", '"POINT Z ({} {} {})"'),
        ("in.csv", ",geometry,elev", "7,POINT ({} {}),{}"),
        ("in.csv", "id;shape", "7;MULTIPOINT Z (({} {} {}))"),
        ("in.txt", "wkt_geom\tfid\theight", "Point ({} {})\t7\t{}"),
        ("in.csv", "id,WKT", '7,"LINESTRING Z ({0} {1} {2}, {0} {1} {2}, {0} {1} {2})"'),
        ("in.csv", "x,y,z,outline", '{},{},{},"POLYGON ((1 2 3, 4 5 6, 7 1 9, 1 2 3))"'),
        ("in.csv", "x,y,geometry", "{0},{1},POINT Z ({0} {1} {2})"),
    ],
)
def test_wkt_is_known_by_its_content(name, header, row, clean):
    write("in.prj", crs_of("EPSG:25832").ExportToWkt())
    assert mesh_of(write(name, table(header=header, row=row))) == clean
    assert "UTM zone 32N" in info(name)["crs"]


def test_a_column_called_wkt_may_start_with_empty_cells(clean):
    text = table(header="WKT,id" + "\n,7" * 30, row="POINT Z ({} {} {}),7")
    assert mesh_of(write("in.csv", text), says="skipped 30") == clean


def test_wkt_in_a_stream_is_refused_by_name():
    text = table(header="id,geometry", row="7,POINT Z ({} {} {})")
    refused("-", "tin.gpkg", input=text.encode(), says=['"geometry"', "from a file"])


def test_prj_beside_text_gives_its_crs():
    write("in.prj", crs_of("EPSG:25832").ExportToWkt())
    assert "UTM zone 32N" in info(write_csv())["crs"]

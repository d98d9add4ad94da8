"""The report as a page."""
import base64
import re
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
from osgeo import gdal
from support import POINTS, features, run, scatter, write, write_csv


class Page(HTMLParser):
    def __init__(self, path="r.html"):
        super().__init__()
        self.source = Path(path).read_text()
        self.tags, self.text = [], ""
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + " "

    def bars(self, title):
        figure = self.source.split(f"<figcaption>{title}")[1].split("</figure>")[0]
        return {label: int(count) for label, count in re.findall(r"<title>(.*?): (\d+)", figure)}

    def marks(self, colour):
        return sum(a["d"].count("M") for _, a in self.tags if a.get("fill") == colour and "d" in a)

    def pixels(self):
        (link,) = [a["href"] for _, a in self.tags if "href" in a]
        write("map.png", base64.b64decode(link.removeprefix("data:image/png;base64,")))
        return gdal.Open("map.png").ReadAsArray()


def test_page_tells_what_is_in_the_file():
    write_csv(points=scatter(900) + scatter(2) + [(1, 2, "n/a")])
    run("build", "in.csv", "tin.gpkg", "--layers", "vertices", "--report", "r.html")
    page = Page()
    triangles = features("tin.gpkg", "triangles")
    counts = [t["n_samples"] for t in triangles]
    assert page.bars("Samples per triangle") == Counter(map(str, counts))
    assert page.bars("Degree") == Counter(
        str(v["degree"]) for v in features("tin.gpkg", "vertices")
    )
    steps = [int(t["min_angle"] // 2) * 2 for t in triangles]
    assert page.bars("Smallest angle") == Counter(f"{s} to {s + 2}" for s in steps)
    assert sum(page.bars("Residual").values()) == 900
    for words in (
        "Every promise holds",
        f"10 to 29 sites {min(counts)} to {max(counts)} ✓",
        "900 of 900 sites",
        "1 with no height",
        "2 duplicates",
        "has no CRS",
    ):
        assert words in page.text
    assert not [a for tag, a in page.tags if tag in ("script", "link") or "src" in a]


def test_map_has_the_shape_and_heights_of_the_mesh():
    run(
        "triangulate",
        write_csv(points=[(0, 0, 0), (200, 0, 10), (0, 100, 0)]),
        "tin.gpkg",
        "--report",
        "r.html",
    )
    pixels = Page().pixels().astype(int)
    assert pixels.shape == (700, 1400) and abs((pixels > 0).mean() - 0.5) < 0.001
    assert (
        pixels[0, -1] == 0
        and (np.diff(pixels[-1, :-2]) >= 0).all()
        and pixels[-1, 0] < pixels[-1, -5]
    )


def test_exceptions_are_marked():
    run(
        "triangulate",
        write_csv(),
        "a.gpkg",
        "--max-degree",
        7,
        "--layers",
        "edges",
        "--report",
        "r.html",
    )
    assert (
        Page().marks("#d1009a") == sum(not e["delaunay"] for e in features("a.gpkg", "edges")) > 0
    )
    write_csv(points=POINTS[:25])
    run("build", "in.csv", "b.gpkg", "--max-samples", 12, "--best-effort", "--report", "r.html")
    page = Page()
    assert page.marks("#e01b10") == sum(not t["in_bounds"] for t in features("b.gpkg")) > 0
    assert "A promise is broken" in page.text and "✗ Broken" in page.text


def test_verify_and_info_have_pages():
    run("build", write_csv(), "tin.shp")
    run("verify", "tin.shp", "in.csv", "--min-samples", 20, "--report", "r.html", code=3)
    page = Page()
    assert "triangles with too few sites" in page.text and "circle" in dict(page.tags)
    run("info", "in.csv", "--report", "r.html")
    assert "120 sites" in Page().text


def test_names_stay_text():
    name = "<img src=x onerror='a'>&amp;\".csv"
    run("build", write_csv(name), "<b>.gpkg", "-nln", "x</code><script>", "--report", "r.html")
    page = Page()
    assert name in page.text and "<b>.gpkg" in page.text
    assert not {"img", "b", "script"} & set(dict(page.tags))


def test_batch_lists_every_input():
    run("build", "--each", write_csv(), write("bad.csv", ""), "out", "--report", "r.html", code=1)
    text = Page().text
    assert "Every promise holds for out/in.gpkg" in text and "Failed: bad.csv" in text


def test_page_of_a_large_rough_mesh_stays_small():
    write_csv(points=scatter(60_000))
    run(
        "triangulate",
        "in.csv",
        "tin.ply",
        "--start",
        "random",
        "--max-degree",
        0,
        "--report",
        "r.html",
    )
    page = Page()
    assert (
        len(page.source) < 5e6 and "thinned" in page.text and 1000 < page.marks("#d1009a") <= 3000
    )

#!/usr/bin/python3
"""Draws samples from the Jacksboro fault DEM, and makes up a survey. Needs `setup.sh samples`."""
from pathlib import Path

import numpy as np
from matplotlib import cbook
from numpy.typing import NDArray
from osgeo import ogr, osr

ogr.UseExceptions()
HERE = Path(__file__).resolve().parent
Points = NDArray[np.float64]


def reference(code: int) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def draw_cells(count: int, seed: int) -> Points:
    """Longitude, latitude and height of random cells; like a surveyor, it favours steep ground."""
    with np.load(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as dem:
        heights = dem["elevation"].astype(float)
        west, north = float(dem["xmin"]), float(max(dem["ymin"], dem["ymax"]))
        dx, dy = float(dem["dx"]), float(dem["dy"])
    weights = (np.hypot(*np.gradient(heights)).ravel() + 3) ** 2
    cells = np.random.default_rng(seed).choice(heights.size, count, False, weights / weights.sum())
    row, column = np.divmod(np.sort(cells), heights.shape[1])
    return np.column_stack(
        [west + (column + 0.5) * dx, north - (row + 0.5) * dy, heights[row, column]])


def write(name: str, driver_name: str, code: int, points: Points, field: str = "") -> None:
    """Heights go into `field`, or into the geometry if there is none."""
    path = HERE / name
    driver = ogr.GetDriverByName(driver_name)
    if path.exists():
        driver.DeleteDataSource(str(path))
    dataset = driver.CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, reference(code),
                                ogr.wkbPoint if field else ogr.wkbPoint25D, ["SPATIAL_INDEX=NO"])
    if field:
        layer.CreateField(ogr.FieldDefn(field, ogr.OFTInteger))
    layer.StartTransaction()
    for x, y, z in points.tolist():
        feature = ogr.Feature(layer.GetLayerDefn())
        point = ogr.Geometry(ogr.wkbPoint)
        if field:
            point.AddPoint_2D(x, y)
            feature[field] = int(z)
        else:
            point.AddPoint(x, y, z)
        feature.SetGeometry(point)
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def write_stockpile() -> None:
    """A heap of gravel on a sloping yard."""
    random = np.random.default_rng(3)
    rows = ["point,northing,easting,elevation,code"]
    rings = [("TOE", 1, 0, 28), ("CREST", 0.45, 6, 16), ("TOP", 0.2, 6.4, 6), ("YARD", 1.35, 0, 18)]
    for code, reach, rise, count in rings:
        for i in range(count):
            turn = 2 * np.pi * (i + random.uniform(-0.25, 0.25)) / count
            radius = reach * (1 + 0.1 * np.sin(3 * turn) + random.uniform(-0.02, 0.02))
            x, y = 30 * radius * np.cos(turn), 19 * radius * np.sin(turn)
            z = 312 + 0.02 * x + 0.01 * y + rise * random.uniform(0.95, 1.05)
            closing = " C" if i == count - 1 and code in ("TOE", "CREST") else ""
            rows.append(f"{len(rows)},{4050000 + y:.3f},{745000 + x:.3f},{z:.3f},{code}{closing}")
    (HERE / "stockpile.csv").write_text("\n".join(rows) + "\n")


def main() -> None:
    write_stockpile()
    to_utm = osr.CoordinateTransformation(reference(4269), reference(26916))
    projected = np.round(to_utm.TransformPoints(draw_cells(6000, seed=1)), 2)
    write("jacksboro.gpkg", "GPKG", 26916, projected)
    write("jacksboro_lonlat.shp", "ESRI Shapefile", 4269, draw_cells(2000, seed=2), "elev")


if __name__ == "__main__":
    main()

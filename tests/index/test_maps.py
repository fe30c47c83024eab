import gzip
import json
import random
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import Geod, Transformer
from rasterio.transform import Affine

import resiplant
from resiplant.lookups import geodesy, geojson, population_raster
from resiplant.lookups.geodesy import MapError
from resiplant.lookups.geojson import read_areas
from resiplant.lookups.protected_areas import find_areas
from resiplant.lookups.sites import count_people, fill_from_maps
from support import shared_path, write_study

GEOD = Geod(ellps="WGS84")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def km_between(lat, lon, lats, lons):
    return GEOD.inv(np.full(np.shape(lons), lon), np.full(np.shape(lats), lat), lons, lats)[2] / 1000


def people_near(path, lat, lon, radius_km=10):
    found = count_people(path, np.array([lat], dtype=float), np.array([lon], dtype=float), radius_km)
    return found.people[0], found.remark[0]


def write_raster(path, cells, crs, west, north, step, **options):
    transform = step if isinstance(step, Affine) else Affine(step, 0, west, 0, -step, north)
    bands = cells.reshape(-1, *cells.shape[-2:])
    count, height, width = bands.shape
    with rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, cells.dtype, **options) as file:
        file.write(bands)
    return path


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def area(name, *rings, kind="Polygon", **properties):
    geometry = {"type": kind, "coordinates": list(rings)}
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def write_areas(folder, *features):
    path = folder / "protected_areas.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_published_populations():
    folder = shared_path("data/population")
    for (file, radius_km), rows in pd.read_csv(folder / "expected.csv").groupby(["file", "radius_km"]):
        found = count_people(folder / file, rows["lat"].to_numpy(), rows["lon"].to_numpy(), radius_km)
        np.testing.assert_allclose(found.people, rows["population"], rtol=0, atol=0.051)


def test_published_distances():
    folder = shared_path("data/protected-areas")
    rows, areas = pd.read_csv(folder / "expected.csv"), read_areas(folder / "us_national_parks.geojson")
    found = find_areas(areas, rows["lat"].to_numpy(), rows["lon"].to_numpy(), 10)
    assert [areas.names[each] for each in found.nearest] == rows["nearest_area"].tolist()
    np.testing.assert_allclose(found.distance_km, rows["distance_km"], rtol=0, atol=0.001)


def test_the_portfolio_gets_its_populations_back(typed):
    plants = typed("plants", pd.read_csv(shared_path("portfolio/plants.csv"), dtype=str))
    maps = {"population": shared_path("data/population/us_block_groups_2020.csv.gz")}
    filled, problems = fill_from_maps(plants.assign(wider_population=np.nan), maps, plants["plant"].notna())
    np.testing.assert_array_equal(filled["map_population"], plants["wider_population"])
    assert [problem.severity for problem in problems] == ["warning"] * 4


def test_a_neighbouring_country_is_off_the_map():
    people, remark = people_near(shared_path("data/population/worldpop_vietnam_2020_1km.tif"), 13.36, 103.86)
    assert np.isnan(people)
    assert "off the map" in remark


@pytest.mark.parametrize(
    ("crs", "west", "north", "step", "shape", "sites"),
    [
        ("EPSG:4326", -180, -16.5, 0.03, (30, 12_000), [(-17, 179.97), (-17, -179.99), (-17, 180), (-17, 3)]),
        ("EPSG:4326", 0, 52, 0.03, (30, 12_000), [(51.5, -0.02), (51.5, 0.05), (51.5, -70)]),
        ("EPSG:4326", 179.5, -16.5, 0.01, (100, 100), [(-17, -179.95), (-17, 179.53), (-17, -179.52)]),
        ("EPSG:4326", -180, 90, 0.05, (10, 7200), [(90, 0), (89.95, 179), (89.85, -179.5), (89.8, 20)]),
        ("EPSG:3031", -30_000, 30_000, 500, (120, 120), [(-90, 0), (-89.93, 100), (-89.85, -179)]),
        ("ESRI:54009", -18_042_000, 7_415_000, 3000, (20, 12_028), [(65.5, 179.95), (65.5, -179.9), (65.5, 150)]),
        ("EPSG:32631", 570_000, 5_710_000, 200, (300, 300), [(51.29, 4.32), (51.1, 4.1)]),
        ("EPSG:4326", 0, 0, Affine(0.01, 0.004, 4, -0.003, 0.01, 51), (100, 100), [(51.35, 4.7)]),
    ],
    ids=["antimeridian", "0 to 360", "past 180", "pole", "stereographic", "mollweide seam", "utm", "turned"],
)
def test_rasters_against_every_cell(tmp_path, monkeypatch, crs, west, north, step, shape, sites):
    monkeypatch.setattr(population_raster, "_CELLS_AT_ONCE", 5000)
    cells = np.random.default_rng(0).integers(-20, 100, shape).astype("int16")
    path = write_raster(tmp_path / "population.tif", cells, crs, west, north, step, nodata=99)
    with rasterio.open(path) as file:
        x, y = file.xy(*np.indices(shape).reshape(2, -1))
    lons, lats = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    counted = np.isfinite(lats) & (cells.ravel() >= 0) & (cells.ravel() != 99)
    for lat, lon in sites:
        near = counted & (np.abs(lats - lat) < 0.1)
        expected = cells.ravel()[near][km_between(lat, lon, lats[near], lons[near]) <= 10].sum()
        assert expected > 0
        assert people_near(path, lat, lon)[0] == expected


def test_where_a_raster_ends(tmp_path):
    cells = np.ones((100, 200), "float32")
    cells[:, 100:] = np.nan
    path = write_raster(tmp_path / "population.tif", cells, "EPSG:4326", 0, 1, 0.01)
    assert people_near(path, 0.5, 0.5) == (pytest.approx(255, abs=6), None)
    assert people_near(path, 0.5, 0.0) == (
        pytest.approx(128, abs=4),
        "the circle runs off the map, so this may be too few",
    )
    assert people_near(path, 0.5, 1.0)[1] == "50% of cells have no data and count as 0"
    assert people_near(path, 0.5, 1.15)[0] == 0
    assert np.isnan([people_near(path, *site)[0] for site in [(0.5, 1.5), (0.5, -0.01), (-40, 170), (90, 0)]]).all()


def test_cells_larger_than_the_circle_give_no_count(tmp_path):
    path = write_raster(tmp_path / "population.tif", np.ones((4, 4), "uint8"), "EPSG:4326", 0, 4, 1)
    assert np.isnan(people_near(path, 2, 2)[0])
    assert people_near(path, 2.5, 2.5) == (1, "the map's cells are large, so this is rough")


def test_a_raster_far_larger_than_memory(tmp_path):
    path, step = tmp_path / "population.tif", 1 / 1200
    options = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True, "compress": "deflate"}
    transform = Affine(step, 0, -180, 0, -step, 90)  # the world at 3 arc-seconds: 373 GB
    with rasterio.open(path, "w", "GTiff", 432_000, 216_000, 1, "EPSG:4326", transform, "float32", **options) as file:
        row, column = file.index(4.3, 51.3)
        file.write(np.full((1, 10, 10), 7, "float32"), window=((row, row + 10), (column, column + 10)))
    assert people_near(path, 51.3, 4.3)[0] == 700


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_what_is_not_a_population_raster_is_refused(tmp_path):
    path, cells = tmp_path / "population.tif", np.ones((50, 50), "uint8")
    with pytest.raises(MapError, match="where on Earth"):
        people_near(write_raster(path, cells, None, 0, 1, 0.01), 0.75, 0.25)
    with pytest.raises(MapError, match="one band"):
        people_near(write_raster(path, np.stack([cells] * 3), "EPSG:4326", 0, 1, 0.01), 0.75, 0.25)
    whole = write_raster(tmp_path / "other.tif", cells, "EPSG:4326", 0, 1, 0.01).read_bytes()
    pointer = (
        '<VRTDataset rasterXSize="50" rasterYSize="50"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>0,.01,0,1,0,-.01</GeoTransform>"
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename relativeToVRT="1">other.tif'
        "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    for content in (b"", b"not a map", whole[: len(whole) // 2], pointer.encode()):
        path.write_bytes(content)
        with pytest.raises(MapError, match="not a GeoTIFF"):
            people_near(path, 0.75, 0.25)


@pytest.mark.parametrize(("lat", "lon"), [(51, 4), (-17, 180), (89.9, 0)])
def test_points_against_every_point(tmp_path, monkeypatch, lat, lon):
    monkeypatch.setattr(geodesy, "_PAIRS_AT_ONCE", 500)
    rng = np.random.default_rng(1)
    lons, lats, _ = GEOD.fwd(
        np.full(2000, lon), np.full(2000, lat), rng.uniform(0, 360, 2000), rng.uniform(0, 3e4, 2000)
    )
    people, path = rng.integers(0, 900, 2000), tmp_path / "population.csv"
    pd.DataFrame({"lat": lats, "lon": lons, "population": people}).to_csv(path, index=False)
    expected = [people[km_between(*site, lats, lons) <= 10].sum() for site in zip(lats[:30], lons[:30], strict=True)]
    assert count_people(path, lats[:30], lons[:30]).people.tolist() == expected


def test_where_a_map_of_points_ends(tmp_path):
    path = tmp_path / "population.csv"
    path.write_text("lat,lon,population\n0,179,5\n0,-179.5,7\n4,179,\n")
    assert people_near(path, 0, 179) == (5, None)
    assert people_near(path, 0, 179.8)[0] == 0
    assert people_near(path, -0.15, 179)[0] == 0
    assert np.isnan(
        [people_near(path, *site)[0] for site in [(-0.5, 179), (0, 178.5), (2, 180), (0, 0), (4, 179)]]
    ).all()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("population.csv", "Latitude;Longitude;Pop\r\n51,25;4,5;120\r\n".encode("utf-8-sig")),
        ("population.csv", "Census\n\nLAT\tLON\tPopulation\n51.25\t4.5\t120\n".encode("utf-16")),
        ("population.csv", b"id,population,x,y\nA,1.2E+02,4.5,51.25"),
        ("population.csv.gz", gzip.compress(b"lat,lon,population\n51.25,4.5,120\n")),
    ],
    ids=["semicolons", "utf-16", "x and y", "packed"],
)
def test_points_as_spreadsheets_save_them(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert people_near(tmp_path / name, 51.25, 4.5) == (120, None)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("", None),
        ("lat,lon,population\n", None),
        ("lat,lon\n1,2\n", 1),
        ("lat,lon,population\n1,2,3\n1,2,many\n", 3),
        ("lat,lon,population\n1,2,3\n1,2,-4\n", 3),
        ("lat,lon,population\n1,2,3\n,2,4\n", 3),
        ("lat,lon,population\n5710000,570000,3\n", 2),
    ],
)
def test_a_faulty_point_refuses_the_map(tmp_path, text, row):
    (tmp_path / "population.csv").write_text(text)
    with pytest.raises(MapError) as raised:
        people_near(tmp_path / "population.csv", 1, 2)
    assert raised.value.row == row


def distances_km(path, *sites):
    return find_areas(read_areas(path), *np.array(sites, dtype=float).T, 10).distance_km


def test_distances_against_sampled_edges(tmp_path):
    rng = np.random.default_rng(2)
    for lat, lon in [(0, 0), (61, -150), (-45, 179.8), (88, 30)]:
        corners = np.array([lon, lat]) + rng.uniform(-0.6, 0.6, (3, 2))
        ring = np.vstack([corners, corners[0]])
        samples = np.concatenate([np.linspace(ring[i], ring[i + 1], 4000) for i in range(3)])
        ring[:, 0] = (ring[:, 0] + 180) % 360 - 180
        sites = [(lat + rng.choice([-1, 1]) * rng.uniform(0.65, 1.5), lon - rng.uniform(0, 3)) for _ in range(6)]
        expected = [km_between(*site, samples[:, 1], samples[:, 0]).min() for site in sites]
        found = distances_km(write_areas(tmp_path, area("a", ring.tolist())), *sites)
        np.testing.assert_allclose(found, expected, rtol=0, atol=0.002)


@pytest.mark.parametrize(
    ("feature", "inside", "outside", "foot"),
    [
        (area("hole", box(0, 0, 3, 3), box(1, 1, 2, 2)), (0.5, 0.5), (1.1, 1.5), (1, 1.5)),
        (area("uncut", box(179, 0, -179, 3), box(-179.8, 1, -179.2, 2)), (2.5, -179.5), (1.1, -179.5), (1, -179.5)),
        (
            area("cut", [box(179, 0, 180, 1)], [box(-180, 0, -179, 1)], kind="MultiPolygon"),
            (0.5, 180),
            (2, 180),
            (1, 180),
        ),
        (area("cap", box(-180, -90, 180, -89)), (-90, 0), (-88, 77), (-89, 77)),
        (area("round", [[0, 89], [120, 89], [-120, 89], [0, 89]]), (89.5, -60), (88, 150), (89, 150)),
        (area("overlap", [box(0, 0, 2, 2)], [box(1, 1, 3, 3)], kind="MultiPolygon"), (1.5, 1.5), (4, 2), (3, 2)),
        (area("point", 4, 51, 12, kind="Point"), (51, 4), (52, 5), (51, 4)),
    ],
    ids=lambda each: each["properties"]["name"] if isinstance(each, dict) else "",
)
def test_shapes(tmp_path, feature, inside, outside, foot):
    found = distances_km(write_areas(tmp_path, feature), inside, outside)
    assert found == pytest.approx([0, km_between(*outside, *foot)], abs=0.002)


@pytest.mark.parametrize(("encoding", "warnings"), [("utf-8-sig", 0), ("utf-16", 0), ("cp1252", 1)])
def test_areas_in_any_encoding(tmp_path, encoding, warnings):
    path = tmp_path / "areas.geojson"
    path.write_text(json.dumps(area("Marais\xa0salé", box(0, 0, 1, 1)), ensure_ascii=False), encoding=encoding)
    areas = read_areas(path)
    assert (areas.names, len(areas.warnings)) == (["Marais salé"], warnings)


def test_damaged_geojson_gives_only_a_clear_error(tmp_path):
    document = {"features": [area("a", box(0, 0, 1, 1), kba_rating=3), area("b", [1, 2], [3, 4], kind="MultiPoint")]}
    junk = [
        None,
        True,
        "x",
        "\ud800",
        1e999,
        10**400,
        -1,
        [],
        [[]],
        [1],
        [[1, 2]],
        {},
        {"type": "Point"},
        [[[None, 0]] * 4],
    ]
    rng, path, refused = random.Random(0), tmp_path / "areas.geojson", 0
    for _ in range(400):
        parent = damaged = [json.loads(json.dumps(document))]
        key = 0
        while isinstance(parent[key], list | dict) and rng.random() < 0.85:
            parent = parent[key]
            key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        parent[key] = rng.choice(junk)
        path.write_text(json.dumps(damaged[0]))
        try:
            assert not distances_km(path, (0.5, 0.5))[0] < 0
        except MapError:
            refused += 1
    assert 100 < refused < 390


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"features": [], "crs": {"properties": {"name": "EPSG:27700"}}}', "another coordinate system"),
        (json.dumps(area("metres", box(4e5, 3e5, 5e5, 4e5))), "longitude and then a latitude"),
        (" " * 200_001, "is over"),
    ],
    ids=lambda each: each[:20],
)
def test_what_is_not_a_map_of_areas_is_refused(tmp_path, monkeypatch, text, words):
    monkeypatch.setattr(geojson, "LARGEST_FILE_BYTES", 200_000)
    (tmp_path / "areas.geojson").write_text(text)
    with pytest.raises(MapError, match=words):
        read_areas(tmp_path / "areas.geojson")


def test_maps_in_a_study(tmp_path):
    names = ("near", "typed", "clear", "unrated", "abroad", "nowhere", "moved")
    study = write_study(
        tmp_path / "study",
        plants="""plant,based_on,latitude,longitude,critical_population,wider_population,environmental_rating
            near,,0,0,2,,
            typed,,0,0,2,9,55
            clear,,0,0.5,2,,
            unrated,,0,1,2,,
            abroad,,40,40,2,,
            nowhere,,,,2,,
            moved,near,0,0.5,,,""",
        inventory="plant,substance,phase,mass_t,hazards\n" + "".join(f"{name},H2,gas,1,H220\n" for name in names[:-1]),
        population="lat,lon,population\n0,0.05,100\n0,0.095,20\n0,0.5,3\n0,1,4",
    )
    write_areas(
        study,
        area("Marsh", box(0.01, -1, 0.02, 1), kba_rating=2),
        area("Wood", box(0.08, -1, 0.09, 1), KBA_Rating="5"),
        area("Far fen", box(0.1, -1, 0.2, 1), kba_rating=7),
        area("Heath", box(0.9, -1, 1.1, 1)),
        area("Moor", box(1.01, -1, 1.2, 1), kba_rating=4),
    )

    def assess():
        run = resiplant.assess(study, out=tmp_path / "results", direct=True)
        return run, run["sites"].set_index("plant").reindex(names), run["status"].set_index("plant")

    run, sites, _ = assess()
    assert sites["wider_population"].fillna(-1).tolist() == [100, 9, 3, 4, -1, -1, 3]
    assert sites["environmental_rating"].fillna(-1).tolist() == [1e5, 55, 10, -1, 10, -1, 10]
    assert sites["nearest_area"].tolist()[:4] == ["Marsh", "Marsh", "Far fen", "Heath"]
    assert sites["population_source"].tolist()[:2] == ["population.csv, within 10 km", "typed"]
    assert sites.loc["near", "rating_source"] == "protected_areas.geojson: Wood is within 10 km, with kba_rating 5"
    assert run["index"].set_index("plant").loc["near", "harm_impact"] == pytest.approx(100 * (32 + 100 + 1e5))
    assert sorted(run["problems"]["plant"]) == ["abroad", "unrated"]

    write_study(study, population="lat,lon,population\n0,0.05,101")
    _, sites, status = assess()
    assert sites.loc["near", "wider_population"] == 101
    assert sorted(status.index[status["cached"]]) == ["nowhere", "typed"]

    shutil.copy(study / "population.csv", study / "protected_areas.geojson")
    run, _, status = assess()
    assert sorted(status.index[status["state"] != "rejected"]) == ["nowhere", "typed"]
    assert set(run["problems"].query("severity == 'error'")["file"]) == {"protected_areas.geojson"}

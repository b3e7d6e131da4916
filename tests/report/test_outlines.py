"""From a GeoJSON file to shapes, and from sites to their shapes."""

import csv
import io
import json
from collections import Counter
from zipfile import ZipFile

import numpy as np
import pytest
import shapefile

import denguecast
from denguecast.core.errors import InputError
from denguecast.report.map import geometry
from denguecast.report.map.areas import read_areas
from denguecast.report.map.matching import SiteNames, match_outlines, outline_names
from denguecast.report.map.outlines import build_outlines


def square(x, y, side=1):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(name, coordinates, kind="Polygon"):
    shape = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"name": name}, "geometry": shape}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def file_of(tmp_path):
    def write(content):
        path = tmp_path / "places.geojson"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_kind_of_feature_that_the_standard_allows(file_of, encoding):
    inner = feature("", [[[*corner, 12.5] for corner in square(9, 0)]])["geometry"]
    nested = {"type": "GeometryCollection", "geometries": [inner]}
    text = collection(
        feature("hole, wound wrongly", [square(0, 0, 3)[::-1], square(1, 1)]),
        feature("islands", [[square(4, 0)], [square(6, 0)]], "MultiPolygon"),
        feature("islands", [square(4, 2)]),
        {"type": "Feature", "id": 7, "properties": None, "geometry": nested},
        {"type": "Feature", "properties": {"name": "nowhere"}, "geometry": None},
        feature("clinic", [1, 1], "Point"),
        feature("empty", []),
    )
    areas = read_areas(file_of(text.encode(encoding)))
    assert [(*area.properties.values(), geometry.area_of(area.rings)) for area in areas] == [
        ("hole, wound wrongly", 8),
        ("islands", 3),
        ("7", 1),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "line 1: not valid JSON"),
        (collection(feature("a", [square(0, 0)]))[:-9], "not valid JSON"),
        (b"PK\x03\x04\xff\xfe\x81", "damaged"),
        (b"\xff\xfe\x81", "not JSON in UTF-8"),
        (json.dumps(feature("a", [square(0, 0)])["geometry"]), "a bare Polygon"),
        ("[1]", "not a GeoJSON Feature"),
        ('{"type": "Topology"}', "TopoJSON"),
        (collection(feature("a", [1, 1], "Point")), "no feature is a Polygon"),
        (collection(feature("a", [square(0, 0)]), feature("b", square(0, 0))), "feature 2"),
        (collection(feature("a", [square(float("nan"), 0)])), "feature 1"),
        (collection(None), "feature 1"),
        (collection(feature("a", [square(14, 100)])), "latitude comes before longitude"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(file_of, content, cause):
    with pytest.raises(InputError, match=f"^places.geojson.*{cause}"):
        read_areas(file_of(content))


def test_a_file_past_the_limit_is_refused(file_of, monkeypatch):
    monkeypatch.setattr("denguecast.report.map.areas.LARGEST_MB", 0)
    with pytest.raises(InputError, match="over the limit of 0 MB"):
        read_areas(file_of(collection(feature("a", [square(0, 0)]))))


@pytest.mark.parametrize(
    ("west", "east", "height"),
    [
        (square(0, 0), square(1, 0), 500),
        (square(0, 59.5), square(1, 59.5), 1000),  # a degree east is half as long at 60°N
        (square(179, 0), square(-180, 0), 500),
        (square(6e5, 15e5, 1e4), square(6.1e5, 15e5, 1e4), 500),  # metres
    ],
)
def test_the_map_keeps_its_proportions(file_of, west, east, height):
    atlas = build_outlines(file_of(collection(feature("w", [west]), feature("e", [east]))), [])
    assert (atlas.width, atlas.height) == (1000, height)
    assert {shape.name: shape.x for shape in atlas.shapes} == {"w": 250, "e": 750}


def test_north_is_up_and_a_tiny_site_is_a_dot_on_top(file_of):
    text = collection(feature("town", [square(1, 9, 0.001)]), feature("land", [square(0, 0, 10)]))
    land, town = build_outlines(file_of(text), [SiteNames("town", "town")]).shapes
    assert (land.name, town.site, town.y) == ("land", "town", 100)
    assert "a6 6" in town.path


@pytest.mark.parametrize("seed", range(5))
def test_neighbours_keep_the_same_border(seed):
    rng, centre, rays = np.random.default_rng(seed), np.array([[500.0, 500.0]]), []
    for angle in np.radians([0, 120, 240]):
        out = np.arange(1, 400)[:, None] / 4 * [np.cos(angle), np.sin(angle)]
        rays.append(centre + out + rng.normal(0, 0.4, out.shape).cumsum(axis=0))
    capes = [2 * centre - rays[n - 2][-1] for n in range(3)]
    rings = [np.r_[centre, rays[n], capes[n], rays[n - 1][::-1]] for n in range(3)]
    rings = [np.roll(ring, 150 * n + 7, 0) for n, ring in enumerate(rings)]
    simple = geometry.simplified(rings)
    assert 30 < sum(map(len, simple)) < sum(map(len, rings)) / 5
    edges = Counter(
        frozenset([tuple(ring[n - 1]), tuple(ring[n])]) for ring in simple for n in range(len(ring))
    )
    ends = ((capes[n][0], rays[side][-1]) for n in range(3) for side in (n, n - 1))
    coast = {frozenset(map(tuple, edge)) for edge in ends}
    assert {edge for edge, sides in edges.items() if sides == 1} == coast


def matched(sites, named=None, pairs=None, **columns):
    outlines = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    places = [
        SiteNames(*site) if isinstance(site, tuple) else SiteNames(site, site) for site in sites
    ]
    return match_outlines(places, outlines, named, pairs).outline_of


@pytest.mark.parametrize(
    ("site", "value"),
    [
        ("TH-10", "TH10"),
        ("Lop Buri Province", "LOPBURI"),
        ("Xekong", "Xékong"),
        ("ลำปาง", "จังหวัดลำปาง"),
        ("จ.เชียงใหม่", "จังหวัดเชียงใหม่"),
        ("กรุงเทพฯ", "กรุงเทพมหานคร"),
        ("กรุงเทพฯ", "จังหวัดกรุงเทพมหานคร"),
        ("กรุงเทพมหานคร", "กรุงเทพฯ"),
        ("จ.สุราษฎร์ฯ", "สุราษฎร์ธานี"),
        ("05 Bokeo", "Bokeo Province"),
        ("Da Nang", "ĐàNẵng"),
        ("TP. Hồ Chí Minh", "Ho Chi Minh"),
        ("Bangkok", "BangkokMetropolis"),
        ("Krung Thep", "Bangkok|Krung Thep|Phra Nakhon"),
        (("x1", "Nan"), "Nan"),
        (("capital", "The capital", ("TH-10",)), "TH-10"),
    ],
)
def test_a_site_is_found_in_any_property_however_it_is_spelt(site, value):
    assert list(matched([site], a=["p", "q"], b=["other", value]).values()) == [1]


def test_a_doubtful_site_gets_no_outline():
    assert matched(["Mueang"], name=["Mueang", "Mueang"]) == {}
    assert matched(["Nan", "NAN"], name=["Nan", "Tak"]) == {}
    assert matched(["Nan District"], name=["Nan Province", "Tak"]) == {}
    assert matched(["1.11"], code=["11.1", "2.1"]) == {}
    assert matched([("vientiane", "Vientiane Capital")], name=["Vientiane", "Vientiane [p]"]) == {}
    assert matched(["2", "10"], row=["1", "2", "3"]) == {}
    assert matched(["1", "2"], row=["1", "2"], code=["2", "1"]) == {}


def test_names_outrank_numbers_that_fit_by_chance():
    sites = [("5", "Nan"), ("6", "Tak"), ("7", "Loei")]
    columns = {"rank": ["6", "5", "7", "9"], "name": ["Nan", "Tak", "Trat", "Loey"]}
    assert matched(sites, **columns) == {"5": 0, "6": 1}
    columns["rank"] = ["5", "6", "9", "7"]
    assert matched(sites, **columns) == {"5": 0, "6": 1, "7": 3}


def test_bare_numbers_need_the_users_word_or_names_that_all_agree():
    sites, codes = [("1", "น่าน"), ("2", "ตาก"), ("3", "เลย"), ("4", "ตราด")], ["02", "01", "3", "4"]
    assert matched(sites, code=codes) == {}
    assert matched(sites, "code", code=codes) == {"1": 1, "2": 0, "3": 2, "4": 3}
    assert matched(sites, code=codes, name=["ตาก", "a", "b", "c"]) == {"2": 0}
    assert matched(sites, code=codes, name=["ตาก", "น่าน", "ตราด", "c"]) == {"1": 1, "2": 0, "4": 2}
    assert match_outlines([SiteNames("1", "1")], [{"code": "1"}]).unconfirmed == ["code"]
    with pytest.raises(InputError, match="no property 'kode'; they have code"):
        matched(sites, "kode", code=codes)


def test_a_code_that_the_file_lacks_is_found_by_its_number_where_the_others_confirm_that():
    sites, iso = ["TH-10", "TH-15", "TH-37"], ["TH-37", "TH-15", "NA"]  # as GADM has Bangkok
    assert matched(sites, iso=iso, cc=["37", "15", "10"]) == {"TH-10": 2, "TH-15": 1, "TH-37": 0}
    assert "TH-10" not in matched(sites, iso=iso, serial=["15", "37", "10"])
    assert matched(["15"], iso=iso) == {}
    assert matched(["15"], "iso", iso=iso) == {"15": 1}


def test_namesakes_are_told_apart_by_the_place_that_they_lie_in():
    columns = {"district": ["Mueang", "Mueang", "Pua"], "province": ["Tak", "Nan Province", "Nan"]}
    sites = ["Mueang, Nan", "Mueang, Tak", "Pua, Loei"]
    assert matched(sites, **columns) == {"Mueang, Nan": 1, "Mueang, Tak": 0}
    assert matched(["นครฯ"], name=["นครพนม", "นครปฐม"]) == {}


def test_a_lists_serial_numbers_do_not_beat_its_names(shared):
    (first, second) = denguecast.read_sites(shared / "inputs/wild/map_serial_ids.csv")
    sites, codes = [(s.site, s.label) for s in (first, second)], ["56", "57", "70", "71"]
    names = ["พะเยา", "เชียงราย", "ราชบุรี", "กาญจนบุรี"]
    assert matched(sites, code=codes, name=names) == {"56": 2, "57": 3}
    assert matched(sites, code=codes) == {}


def test_the_nearer_spelling_wins_an_outline():
    assert matched(["Nan", "Nan District"], name=["Nan", "Tak"]) == {"Nan": 0}
    assert matched(["จ.น่าน"], name=["น่าน", "จังหวัดน่าน"]) == {"จ.น่าน": 1}
    assert matched(["Cebu City"], name=["Cebu", "Bohol"]) == {}


def test_the_user_pairs_what_is_left_and_overrules_a_name():
    columns = {"name": ["Vientiane", "Vientiane [p]", "Bokeo"], "a": list("123"), "b": list("231")}
    sites = ["Vientiane", "Bokeo"]
    assert matched(sites, None, {"vientiane": "a=2"}, **columns) == {"Vientiane": 1, "Bokeo": 2}
    for pairs, cause in [
        ({"Bokeo": "2"}, "fits 2 outlines"),
        ({"Bokeo": "Laos"}, "fits 0 outlines"),
        (dict.fromkeys(sites, "Bokeo"), "two sites"),
    ]:
        with pytest.raises(InputError, match=cause):
            matched(sites, None, pairs, **columns)


def test_dhis2s_units_are_found_by_their_ids(file_of):
    shape = feature("", [square(0, 0)])["geometry"]
    units = [{"id": "W6sNfkJcXGC", "name": "a", "geometry": shape}, {"id": "IWp9dQGM0bS"}]
    file = file_of(json.dumps({"organisationUnits": units}))
    assert build_outlines(file, [SiteNames("W6sNfkJcXGC", "b")]).shapes[0].site == "W6sNfkJcXGC"


def zipped(layers, encoding="utf-8", declared=None, suffixes=("shp", "dbf")):
    with ZipFile(content := io.BytesIO(), "w") as archive:
        for layer, names in layers.items():
            parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
            with shapefile.Writer(**parts, encoding=encoding) as writer:
                writer.field("NAME", "C", 60)
                for x, name in enumerate(names):
                    writer.poly([square(3 * x, 0, 3)[::-1], square(3 * x + 1, 1)])
                    writer.record(name)
            for suffix in suffixes:
                archive.writestr(f"gis/{layer}.{suffix.upper()}", parts[suffix].getvalue())
            if declared:
                archive.writestr(f"gis/{layer}.cpg", declared)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "encoding", "declared"),
    [
        ("ลำปาง", "utf-8", None),
        ("ลำปาง", "cp874", None),
        ("Xékong", "cp1252", None),
        ("Đông", "cp1258", "ANSI 1258"),
    ],
)
def test_a_zip_gives_the_layer_that_has_the_sites(file_of, name, encoding, declared):
    layers = {"country": ["All"], "provinces": ["Tak", name], "villages": ["a", "b", "c"]}
    file = file_of(zipped(layers, encoding, declared))
    shapes = build_outlines(file, [SiteNames("x", name)]).shapes
    assert {shape.name: shape.site for shape in shapes} == {"Tak": None, name: "x"}
    assert geometry.area_of(read_areas(file)[0].rings) == 8


def test_a_shapefile_without_its_table_is_refused(file_of):
    with pytest.raises(InputError, match=r"zip its \.shp and \.dbf files together"):
        read_areas(file_of(zipped({"provinces": ["Tak"]}, suffixes=["shp"])))


def test_an_outline_is_called_by_its_name_and_not_its_code_or_country():
    outlines = [
        {"GID_1": "THA.1_1", "COUNTRY": "Thailand", "NAME_1": "Nan"},
        {"GID_1": "THA.2_1", "COUNTRY": "Thailand", "NAME_1": "Tak"},
    ]
    assert outline_names(outlines) == ["Nan", "Tak"]


def test_the_thai_provinces_match_by_code_and_agree_by_name(shared):
    with (shared / "data" / "chap_THA_admin1_monthly.csv").open(encoding="utf-8") as file:
        names = {row["location"]: row["location_name"] for row in csv.DictReader(file)}
    outlines = shared / "data" / "thailand_provinces.geojson"
    by_code = build_outlines(outlines, [SiteNames(code, code) for code in names]).shapes
    by_name = build_outlines(outlines, [SiteNames(name, name) for name in names.values()]).shapes
    assert {shape.site for shape in by_code} == names.keys()
    differing = [b for a, b in zip(by_code, by_name, strict=True) if names[a.site] != b.site]
    assert differing == []
    assert sum(len(shape.path) for shape in by_code) < 20_000

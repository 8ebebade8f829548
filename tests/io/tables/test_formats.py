"""A file that is no table is named for what it is."""

import gzip
import io
import json
import sqlite3
import zipfile

import pytest

from tests.files import faults_in, read_files

POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [4.9, 52.4]}}
PAGE = "<html><body><table><tr><td>id</td><td>annual_demand</td></tr></table></body></html>"


def archive_with(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, "x")
    return file.getvalue()


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table shops (id, annual_demand)")
    content = connection.serialize()
    connection.close()
    return content


@pytest.mark.parametrize("table", ["customers", "orders"])
@pytest.mark.parametrize(
    ("content", "named"),
    [
        (PAGE, "a web page"),
        (PAGE.encode("utf-16"), "a web page"),
        (gzip.compress(PAGE.encode()), "a web page"),
        (json.dumps({"type": "FeatureCollection", "features": [POINT]}, indent=1), "GeoJSON"),
        (json.dumps([{"id": "a", "annual_demand": 5}]), "is JSON"),
        ('<?xml version="1.0"?>\n<kml><Document/></kml>', "KML"),
        (b"%PDF-1.7\n", "a PDF document"),
        (database(), "SQLite"),
        (archive_with("content.xml"), "OpenDocument"),
        (archive_with("shops.shp"), "shapefile"),
        (archive_with("photo.jpg"), "holds no CSV file or workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_the_refusal_says_what_the_file_is(table, content, named, tmp_path):
    assert named in faults_in(tmp_path, **{table: content})


@pytest.mark.parametrize("title", ["<Shops>", "[Draft] Shops", "{2025}"])
def test_a_title_in_brackets_is_still_a_table(title, tmp_path):
    problem = read_files(tmp_path, customers=f"{title}\nid,annual_demand\na,5\n")
    assert [customer.id for customer in problem.customers] == ["a"]

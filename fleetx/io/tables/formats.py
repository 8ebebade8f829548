"""Files that are given as tables and are something else, each with a way to make it one."""

import re
from collections.abc import Collection

from fleetx.runtime.errors import InputError

_FROM_A_SPREADSHEET = "Open it in a spreadsheet program, and save it as XLSX or CSV"
_FROM_A_MAP = "Open it in a map program such as QGIS, and export it as CSV with its coordinates"
_FROM_ITS_PROGRAM = "Export the table again as CSV or XLSX"

# Each pattern matches the start of a file. The first that does so names it.
_BY_BYTES = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected workbook. Save it as plain XLSX"),
    (rb"%PDF-", f"a PDF document. {_FROM_ITS_PROGRAM}"),
    (rb"PAR1[\x00-\x1f]", f"a Parquet file. {_FROM_ITS_PROGRAM}"),
    (rb"SQLite format 3\0", f"an SQLite database or a GeoPackage. {_FROM_ITS_PROGRAM}"),
    (rb"\0\0\x27\x0a", f"a shapefile. {_FROM_A_MAP}"),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[ \0]",
        "packed as 7z, RAR, Zstandard or tar. Unpack it, or pack it as ZIP",
    ),
)
_BY_TEXT = (
    (r"<\?xml.*<kml\b|<kml\b", f"a map layer in KML. {_FROM_A_MAP}"),
    (r"<\?xml.*<gpx\b|<gpx\b", f"a map layer in GPX. {_FROM_A_MAP}"),
    (r"<\?xml.*office:spreadsheet", f"a workbook in XML. {_FROM_A_SPREADSHEET}"),
    (
        r"(<[?!].*)?<(!doctype html|html|head|meta|style|body|div|table)\b|MIME-Version:",
        f"a web page (HTML), whatever its name says. {_FROM_A_SPREADSHEET}",
    ),
    (r"<\?xml", f"an XML document. {_FROM_ITS_PROGRAM}"),
    (r'\{\s*".*"Feature(Collection)?"', f"a map layer in GeoJSON. {_FROM_A_MAP}"),
    (r'(\[\s*)?\{\s*"|\[\s*\[', f"JSON. {_FROM_ITS_PROGRAM}"),
)
# A ZIP archive with such a file in it.
_BY_MEMBER = (
    (r"content\.xml", f"an OpenDocument file. {_FROM_A_SPREADSHEET}"),
    (r"xl/workbook\.bin", f"a binary workbook (XLSB). {_FROM_A_SPREADSHEET}"),
    (r"Index/Document\.iwa", "a Numbers document. Export it from Numbers as Excel or CSV"),
    (r"word/document\.xml", "a Word document. Copy its table into a spreadsheet, and save that"),
    (r".*\.(kml|shp)", f"a packed map layer (KML or a shapefile). {_FROM_A_MAP}"),
)


def refuse_by_bytes(place: str, data: bytes) -> None:
    for pattern, what in _BY_BYTES:
        if re.match(pattern, data):
            raise _refusal(place, what)


def refuse_by_text(place: str, start: str) -> None:
    for pattern, what in _BY_TEXT:
        if re.match(pattern, start.lstrip(), re.IGNORECASE | re.DOTALL):
            raise _refusal(place, what)


def refuse_by_members(place: str, names: Collection[str]) -> None:
    for pattern, what in _BY_MEMBER:
        if any(re.fullmatch(pattern, name) for name in names):
            raise _refusal(place, what)


def _refusal(place: str, what: str) -> InputError:
    return InputError(f"{place}: this is {what}.")

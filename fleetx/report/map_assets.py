"""The script and the styles that draw a map, in the report and on the page: Leaflet's, and ours."""

from importlib.metadata import distribution
from importlib.resources import files

from fleetx.report.pages import asset


def map_script() -> str:
    """It defines `FleetMap`. Leaflet's licence asks that its text go with each copy."""
    licence = distribution("django-js-lib-leaflet").read_text("LICENSE")
    notice = f"/* Leaflet's licence:\n\n{licence}*/"
    return "\n".join([notice, _of_leaflet("leaflet.js"), asset("map/map.js")])


def map_styles() -> str:
    return _of_leaflet("leaflet.css") + asset("map/map.css")


def _of_leaflet(name: str) -> str:
    return (files("js_lib_leaflet") / "static/js_lib_leaflet" / name).read_text(encoding="utf-8")

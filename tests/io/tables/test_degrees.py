import random

import pytest

from fleetx.io.tables.degrees import parse_degrees
from fleetx.io.tables.pairs import Pair, pair_in

SOUTH = -(33 + 48 / 60 + 45 / 3600)


@pytest.mark.parametrize(
    "text",
    [
        *("-33.8125", "−33,8125", "-3.38125E+01", "33.8125S", "33,8125° S", "s 33.8125"),
        *("33°48'45\"S", "33° 48′ 45″ South", "33º48´45,0''S", "-33°48'45\"", "-33°48'45\"S"),
        *("S33°48.75'", "S 33° 48,75", "33 48.75 S", "33 48 45 S", "-33 48 45", "-33:48:45"),
        *("33-48-45S", "33d48m45sS", "-33d 48m 45s", "33°48'45s", "33 deg 48' 45.00\" S"),
    ],
)
def test_each_way_to_write_a_latitude(text):
    assert parse_degrees(text, "lat") == pytest.approx(SOUTH, abs=1e-12)


def test_a_sign_holds_for_the_minutes_too():
    assert parse_degrees("-0°30'", "lon") == parse_degrees("0°30'W", "lon") == -0.5


@pytest.mark.parametrize(
    "text",
    [
        *("52°75'N", "52°11'61\"N", "52.5°11'N", "52°11.5'17\"N", "-52°N", "+52°S", "N52°S"),
        *("5°12'O", "52 11", "52:11", '52°17"', "52.188.100", "52D11M17S", "N", "nan", "."),
    ],
)
def test_no_angle_is_made_up(text):
    with pytest.raises(ValueError, match="is not a number of degrees"):
        parse_degrees(text, "lat")


def test_a_longitude_is_not_taken_for_a_latitude():
    with pytest.raises(ValueError, match="exchange the two headers"):
        parse_degrees("5°12'E", "lat")


@pytest.mark.parametrize("gap", [" ", ", ", ",", ";", " / ", ""])
@pytest.mark.parametrize("form", ["{}°{}'{:.1f}\"{}", "{3}{0}° {1}′ {2:.1f}″", "{} {} {:.1f} {}"])
def test_random_places_read_back_in_either_order(form, gap):
    draw = random.Random(0)

    def written(most, sides):
        parts = draw.randrange(most), draw.randrange(60), draw.randrange(600) / 10
        sign = draw.choice((1, -1))
        value = sign * (parts[0] + parts[1] / 60 + parts[2] / 3600)
        return value, form.format(*parts, sides[sign < 0])

    for _ in range(50):
        (lat, north), (lon, east) = written(90, "NS"), written(180, "EW")
        assert pair_in(north + gap + east)[:3] == pytest.approx((lat, lon, True))
        assert pair_in(east + gap + north)[:3] == pytest.approx((lon, lat, False))


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("Point (5.2 52.1)", Pair(5.2, 52.1, north_first=False)),
        ("POINT Z (5.2 52.1 -3)", Pair(5.2, 52.1, north_first=False)),
        ("PointZM(5.2 52.1 3 NaN)", Pair(5.2, 52.1, north_first=False)),
        ("MULTIPOINT ((-1e-05 52.1))", Pair(-1e-5, 52.1, north_first=False)),
        ("SRID=0;POINT(5.2 52.1)", Pair(5.2, 52.1, north_first=False)),
        ("SRID=4326;POINT(5.2 52.1 3)", Pair(5.2, 52.1, north_first=False, in_degrees=True)),
        ("SRID=28992;POINT(5.2 52.1)", Pair(5.2, 52.1, north_first=False, grid=28992)),
        ("geo:52.1,5.2,14;u=30", Pair(52.1, 5.2, north_first=True, in_degrees=True)),
        ("412500 E 5790000 N", Pair(412500, 5790000, north_first=False)),
        ("52,1, 5,2", Pair(52.1, 5.2)),
        ("52,1,5,2", Pair(52.1, 5.2)),
        ("52, 5", Pair(52, 5)),
    ],
)
def test_what_a_cell_says_of_its_pair(text, pair):
    assert pair_in(text) == pair


@pytest.mark.parametrize(
    "text",
    [
        *("52,5,12", "52°N 5°N", "52° 11' 17\" N", "52° 11.286", "14-03-25 08:00:00", "52.1"),
        *("POINT EMPTY", "POINT(5)", "MULTIPOINT(5 52, 6 53)", "LINESTRING(5 52)", "5.2,52.1,0"),
    ],
)
def test_no_pair_is_made_up(text):
    assert pair_in(text) is None

"""Places in a table of customers, in the forms that map programs and people write."""

import pytest

from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.questions import answered, question_in, settled

BY_KM = PROBLEM_FILE.replace("stop_cost", "km_cost")
UTRECHT = "depot: {lat: 52.1, lon: 5.1}\n"
ON_A_GRID = "depot: {x: 135000, y: 455000}\ndistance_unit: m\n"


def table(header, *cells):
    rows = (f"c{number};50;{cell}\n" for number, cell in enumerate(cells))
    return f"id;annual_demand;{header}\n{''.join(rows)}"


def points(*cells):
    return table("geom", *(f'"{cell}"' for cell in cells))


def places_of(problem):
    return [(customer.lat, customer.lon) for customer in problem.customers]


@pytest.mark.parametrize(
    "customers",
    [
        table("lat;lon", "52°15′N;5°07′30″E", "52,2;5.25"),
        points("SRID=4326;POINT(5.125 52.25)", "SRID=4258;POINT Z (5.25 52.2 3)"),
    ],
)
def test_each_form_gives_the_same_places(customers, tmp_path):
    problem = read_files(tmp_path, UTRECHT, BY_KM, customers=customers)
    assert places_of(problem) == [(52.25, 5.125), (52.2, 5.25)]


def test_points_on_a_grid_go_with_a_depot_on_it(tmp_path):
    customers = points("SRID=28992;POINT(140000 460000)")
    (shop,) = read_files(tmp_path, ON_A_GRID, BY_KM, customers=customers).customers
    assert (shop.x, shop.y, shop.lat) == (140, 460, None)


@pytest.mark.parametrize(
    ("keys", "customers", "cause"),
    [
        (UTRECHT, points("SRID=28992;POINT(5.2 52.1)"), "row 2, customer c0: SRID 28992 is not"),
        (ON_A_GRID, points("SRID=3857;POINT(140000 460000)"), "stretches distances"),
        (ON_A_GRID, points("SRID=4326;POINT(5.2 52.1)"), "give the depot lat and lon"),
        (ON_A_GRID, points("52°N 5°E"), "give the depot lat and lon"),
        (ON_A_GRID, points("SRID=32631;POINT(1 2)", "SRID=32632;POINT(1 2)"), "one system"),
        (UTRECHT, table("lat;lon", "5°7′E;52°15′N"), "column lat, customer c0: '5°7′E' is a lon"),
    ],
)
def test_a_place_in_another_system_is_refused(keys, customers, cause, tmp_path):
    assert cause in faults_in(tmp_path, keys, BY_KM, customers=customers)


def test_two_columns_of_pairs_get_a_question(tmp_path):
    customers = table("Office;Store", "52.2, 5.2;52.3, 5.3")
    question = question_in(tmp_path, UTRECHT, BY_KM, customers=customers)
    assert [*map(places_of, answered(tmp_path, question))] == [[(52.2, 5.2)], [(52.3, 5.3)]]


def test_pairs_are_turned_only_if_they_would_be_out_of_reach(tmp_path):
    turned = read_files(tmp_path, UTRECHT, BY_KM, customers=points("5.2, 52.2"))
    assert places_of(turned) == [(52.2, 5.2)] and "lon and then lat" in settled(turned)
    # Turned, these shops in Alexandria would lie next to the depot in Cairo.
    customers = points("31.2, 29.9", "31.21, 29.95", "31.25, 29.98")
    question = question_in(tmp_path, "depot: {lat: 30.05, lon: 31.2}", BY_KM, customers=customers)
    assert "swapped: [all]" in str(question)

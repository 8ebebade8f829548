"""Units, places and decimal marks as people have them."""

import pytest

import fleetx
from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.oracles.steady import replay
from tests.questions import answered, question_in

BY_KM = PROBLEM_FILE.replace("stop_cost", "km_cost")
ON_GLOBE = "depot: {lat: -33.9, lon: 18.4}\n"
PLACES = [(-33.8125, 18.525), (-34.025, 18.6125), (-33.95, 18.475)]


def shops(header, cell):
    rows = (f"c{n},50,{cell(*place)}\n" for n, place in enumerate(PLACES))
    return f"id,annual_demand,{header}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("period", "annual"), [("day", 780), ("week", 156), ("month", 36), ("year", 3)]
)
def test_demand_may_be_for_any_period(period, annual, tmp_path):
    keys = f"demand_per: {period}\n"
    in_table = read_files(tmp_path, keys + "columns: {demand: Kg}", customers="id,Kg\na,3\nTotal,3")
    assert in_table.customers[0].annual_demand == annual
    assert read_files(tmp_path, keys + "customers: [{id: a, demand: 3}]") == in_table


def test_an_annual_column_is_never_taken_for_a_weeks(tmp_path):
    assert "no column demand" in faults_in(
        tmp_path, "demand_per: week", customers="id,annual_demand\na,3"
    )


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_demand_scale_is_the_same_as_more_demand(method, tmp_path):
    table = "id,annual_demand,max_quantity\na,{},70\nb,{},\n"
    scaled = read_files(tmp_path, "demand_scale: 2.5", customers=table.format(1200, 800))
    grown = read_files(tmp_path, customers=table.format(3000, 2000))
    solution = fleetx.solve(scaled, method)
    assert solution.total_cost == pytest.approx(replay(grown, solution.plan))
    assert solution.total_cost == pytest.approx(fleetx.solve(grown).total_cost, rel=1e-4)


@pytest.mark.parametrize(
    ("header", "key", "size"),
    [
        ("x,y", "distance_unit: m", 1000),
        ("x,y", "distance_unit: Miles", 1 / 1.609344),
        ("X (m),Y (m)", "", 1000),
        ("x_metres,y_metres", "distance_unit: m", 1000),
        ("East [m],North [m]", "columns: {x: 'East [m]', y: 'North [m]'}", 1000),
        ("x_km,y_km", "", 1),
    ],
)
def test_x_and_y_may_be_in_any_unit(header, key, size, tmp_path, caplog):
    table = f"id,annual_demand,{header}\na,5,{412.5 * size},{5790 * size}\n"
    keys = f"depot: {{x: {400 * size}, y: {5800 * size}}}\n{key}"
    problem = read_files(tmp_path, keys, BY_KM, customers=table)
    (shop,), depot = problem.customers, problem.depot
    assert (shop.x, shop.y, depot.x, depot.y) == pytest.approx((412.5, 5790, 400, 5800))
    assert not caplog.text


@pytest.mark.parametrize(
    ("keys", "table", "doubt"),
    [
        ("depot: {x: 0, y: 0}", "x,y\na,5,9000,4000\nb,5,-3000,800", "metres"),
        ("depot: {x: 18.4, y: -33.9}", "x,y\na,5,18.52,-33.81\nb,5,18.61,-34.02", "degrees"),
        ("depot: {x: 51.3, y: 9.5}", "x,y\na,5,48.1372,11.5755\nb,5,53.5503,9.9937", "degrees"),
        ("depot: {x: 0, y: 0}\ndistance_unit: m", "x,y\na,5,9,4\nb,5,-3,8", "Check the unit"),
    ],
)
def test_an_unlikely_unit_is_asked_about(keys, table, doubt, tmp_path):
    question = question_in(tmp_path, keys, BY_KM, customers=f"id,annual_demand,{table}")
    assert doubt in str(question) and answered(tmp_path, question)


@pytest.mark.parametrize(
    ("keys", "table", "cause"),
    [
        ("depot: {x: 0, y: 0}", "x,y\na,5,412500,5790000", "`distance_unit: m`"),
        (
            "depot: {x: 0, y: 0}\ndistance_unit: mi",
            "x_m,y_m\na,5,1,1",
            "says metres, and distance_unit says miles",
        ),
        ("depot: {x: 0, y: 0}", "x_m,y_km\na,5,1,1", "name different units"),
        (ON_GLOBE, "x,y\na,5,18.5,-33.8", "`columns: {lon: x, lat: y}`"),
        (
            ON_GLOBE,
            'gps\na,5,"-33.8, 18.5"\nb,5,"-33.8, 18.5"\nc,5,Cape Town',
            "row 4, customer c: 'Cape Town' is not two",
        ),
        (ON_GLOBE, "hours\na,5,8 17", "`columns: {coordinates: YOUR HEADER}`"),
    ],
)
def test_places_that_cannot_be_read_get_the_remedy(keys, table, cause, tmp_path):
    assert cause in faults_in(tmp_path, keys, BY_KM, customers=f"id,annual_demand,{table}")


def in_minutes(degrees):
    seconds = round(abs(degrees) * 3600)
    return f"{seconds // 3600}°{seconds // 60 % 60}′{seconds % 60}″"


@pytest.mark.parametrize(
    ("header", "keys", "cell"),
    [
        ("GPS", "", '"{}, {}"'.format),
        ("Standort", "", '"({},{})"'.format),
        ("lat", "", "{} {}".format),
        ("lat,lon", "", "{};{},".format),
        ("Pin", "columns: {lat: Pin, lon: Pin}", "{}/{}".format),
        ("Pin", "columns: {coordinates: Pin}", "{}|{}".format),
        ('"lon, lat"', "", '"{1}, {0}"'.format),
        ("coordinates", "", '"[{1}, {0}]"'.format),
        ("geometry", "", "POINT ({1} {0})".format),
        ("Position", "", lambda lat, lon: f'"{lat}; {lon}"'.replace(".", ",")),
        ("Position", "", lambda lat, lon: f"{in_minutes(lat)}S {in_minutes(lon)}E"),
    ],
)
def test_both_coordinates_may_be_in_one_cell(header, keys, cell, tmp_path):
    problem = read_files(tmp_path, ON_GLOBE + keys, BY_KM, customers=shops(header, cell))
    assert [(c.lat, c.lon) for c in problem.customers] == [pytest.approx(p) for p in PLACES]


@pytest.mark.parametrize(
    ("table", "keys", "expected"),
    [
        ("id;annual_demand;lat;lon\na;2.450;-33,812;18,525", "", 2450),
        ("id,annual_demand\na,2.450\nb,7.25", 'decimal: ","', 2.45),
        ("id,annual_demand\na,2.450\nb,7", 'decimal: ","', 2450),
        ("id;annual_demand\na;2,450\nb;7,25", 'decimal: "."', 2.45),
        (
            "id;annual_demand\na;2.450",
            'decimal: ","\ncustomers: {file: customers.csv, decimal: "."}',
            2.45,
        ),
    ],
)
def test_each_table_has_its_own_decimal_mark(table, keys, expected, tmp_path):
    assert read_files(tmp_path, keys, customers=table).customers[0].annual_demand == expected


def test_one_slip_does_not_overrule_the_stated_mark(tmp_path):
    table = "id;annual_demand\na;2.450\nb;1.300\nc;7.25"
    assert "customer c: '7.25' is not a number" in faults_in(
        tmp_path, 'decimal: ","', customers=table
    )

import pytest

import fleetx
from tests.files import PROBLEM_FILE, write_problem

BY_KM = PROBLEM_FILE.replace("stop_cost", "km_cost")
PLACED = "id,annual_demand,lat,lon\na,5,52.1,5.1\nb,6,52.2,5.3\nc,7,52.0,5.2\n"
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


def read(folder, text, *customers):
    return fleetx.read_problem(write_problem(folder, *customers, text=text))


def faults(folder, text, *customers):
    with pytest.raises(fleetx.FleetxError) as caught:
        read(folder, text, *customers)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        PROBLEM_FILE.encode("utf-16"),
        PROBLEM_FILE.replace("\n", "\r\n").encode("utf-8-sig"),
        ("# Köln\n" + PROBLEM_FILE).encode("cp1252"),
        PROBLEM_FILE.replace("9000", "9e3").replace("7.5", '"7,5"').replace("false", "No"),
        PROBLEM_FILE.replace("9000", "9 000").replace(": 30", ": 030"),
        PROBLEM_FILE.replace("{stagger", "{weekdays: monday-friday, stagger") + "max_stops:\n",
        PROBLEM_FILE.replace("{name: van,", "{<<: {name: van},"),
        f"---\n{PROBLEM_FILE}---\n",
    ],
)
def test_each_way_to_write_it_gives_the_same_problem(text, tmp_path):
    assert read(tmp_path, text) == read(tmp_path, PROBLEM_FILE)


@pytest.mark.parametrize("name", ["007", "NO", "1e3"])
def test_a_types_name_stays_text(name, tmp_path):
    assert read(tmp_path, PROBLEM_FILE.replace("van", name)).vehicle_types[0].name == name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "holding_cost",
            "holding_costs",
            "line 4, holding_costs: unknown key. Did you mean holding_cost?",
        ),
        (
            "capacity",
            "capasity",
            "line 3, vehicle_types[1].capasity: unknown key. Did you mean capacity?",
        ),
        ("order_cost: 50", "order_cost: 50\ndecimals: x", "Did you mean decimal?"),
        ("order_cost: 50\n", "", "order_cost: a value is needed"),
        ("order_cost: 50", "order_cost: 50\norder_cost: 60", "line 6: order_cost is given twice"),
        ("order_cost: 50", "order_cost: 1,200", "'1,200' is ambiguous"),
        ("order_cost: 50", "order_cost: .nan", "should be a number"),
        ("7.5", "7,5", "A comma ends a value here"),
        (", stop_cost: 7.5", "", "give stop_cost or km_cost"),
        ("  - ", "\t- ", "Use spaces, not tabs"),
        ("customers.csv", "nowhere.csv", "nowhere.csv: cannot be read"),
        (
            "stagger: false",
            "every_weeks: [1, 20]",
            "calendar.every_weeks[2]: should be less than or equal to 13",
        ),
        ("stagger: false", "day_sets: [Mon, Thu]", "list of lists"),
        ("stop_cost", "km_cost", "km_cost needs a depot"),
        ("order_cost: 50", "order_cost: 50\ncolumns: {Shop: id}", "other way round"),
        ("order_cost: 50", "order_cost: 50\ncolumns: {cluster: Zone}", "no column Zone"),
        ("order_cost: 50", "order_cost: 50\nencoding: klingon", "not an encoding"),
        (PROBLEM_FILE, "- a\n", "expected one set of keys"),
        (PROBLEM_FILE, BOMB, "aliases"),
        (PROBLEM_FILE, "a: &a [*a]", "aliases"),
        (PROBLEM_FILE, "a: " + "[" * 5000, "nested more than"),
    ],
    ids=lambda text: text[:20],
)
def test_each_fault_gets_one_message(old, new, message, tmp_path):
    found = faults(tmp_path, PROBLEM_FILE.replace(old, new))
    assert message in found
    assert len(found.splitlines()) == 1


def test_vehicle_types_may_be_a_table(tmp_path):
    (tmp_path / "quotes.csv").write_text(
        "Name;Capacity;Ownership cost;Stop cost\nvan;90;9.000;7,5\n"
    )
    lines = PROBLEM_FILE.splitlines()
    text = "\n".join([lines[0], "vehicle_types: quotes.csv", *lines[3:]])
    assert read(tmp_path, text) == read(tmp_path, PROBLEM_FILE)


def test_a_missing_coordinate_names_the_customer(tmp_path):
    found = faults(tmp_path, BY_KM + "depot: {lat: 52, lon: 5}", PLACED.replace("52.2,5.3", ","))
    assert "row 3, column lat, customer b: lat and lon are missing" in found
    assert "no columns x and y" in faults(tmp_path, BY_KM + "depot: {x: 52, y: 5}", PLACED)


@pytest.mark.parametrize(
    "table",
    [
        ";b;Depot;a;elsewhere\nDepot;2;0;1,5;9\na;3;4;;9\nb;0;2;5;9\n",
        "from,to,km\ndepot,a,1.5\na,depot,4\ndepot,b,2\na,b,3\nb,a,5\n",
    ],
)
def test_road_distances_may_be_a_square_or_a_list(table, tmp_path):
    (tmp_path / "roads.csv").write_text(table)
    km = read(tmp_path, BY_KM + "distances: roads.csv").distances.km
    assert km.tolist() == [[0, 1.5, 2], [4, 0, 3], [2, 5, 0]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,to,km\ndepot,a,1\n", "no distances for b"),
        ("from,to,km\ndepot,a,1\ndepot,b,1\n", "no distance between a and b"),
        ("from,to,km\ndepot,a,-1\n", "row 2, from depot to a: -1 is not a distance"),
        ("from,to,km\ndepot,a,1\ndepot,a,2\n", "already given as 1"),
        ("a,b\n1,2\n", "expected the columns from, to and km"),
    ],
)
def test_faults_in_road_distances_are_named(table, message, tmp_path):
    (tmp_path / "roads.csv").write_text(table)
    assert message in faults(tmp_path, BY_KM + "distances: roads.csv")

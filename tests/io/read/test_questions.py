"""Questions about columns, places, units and rules. Each answer leads to a plan."""

import json
from dataclasses import asdict

import pytest

import fleetx
from tests.files import PROBLEM_FILE, faults_in, read_files
from tests.questions import answered, only_question, paste, question_in, settled

BY_KM = PROBLEM_FILE.replace("stop_cost", "km_cost")
TOWN = [(52.19, 5.21), (52.1, 5.05), (52.06, 5.14), (51.99, 5.03), (52.2, 5.27), (52.08, 5.01)]
DEPOT = "depot: {lat: 52.1, lon: 5.1}\n"


def shops(columns, rows):
    cells = [row if isinstance(row, tuple) else (row,) for row in rows]
    lines = (",".join(map(str, (f"s{n}", 500, *row))) for n, row in enumerate(cells, start=1))
    return "\n".join([f"id,annual_demand,{columns}", *lines])


def with_van(field, text=PROBLEM_FILE):
    return text.replace("capacity: 90", f"capacity: 90, {field}")


def places(problem):
    return [(customer.lat, customer.lon) for customer in problem.customers]


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *(("opens", "daily"), ("pinned", "on the map"), ("split_into", "2.5")),
        *(("change_cost", "high"), ("carrier_cost", "ask"), ("demand_cv", "high")),
        *(("opening_hours", "Th 08:00-12:0O"), ("setup_minutes", "long")),
    ],
)
def test_a_bad_cell_is_a_fault_unless_its_column_means_something_else(column, cell, tmp_path):
    table = shops(column, ["", cell])
    with pytest.raises(fleetx.FleetxError, match=f"row 3, column {column}, customer s2") as caught:
        read_files(tmp_path, customers=table)
    (found,) = caught.value.findings
    assert (found.kind, found.table, found.rows) == ("fault", "customers", (3,))
    problem = read_files(tmp_path, f"columns: {{{column}: null}}", customers=table)
    assert problem == read_files(tmp_path, customers=shops("remark", ["", ""]))
    assert f"not used: {column}" in settled(problem)


def test_a_column_that_one_table_disowns_may_be_needed_in_another(tmp_path):
    plan = "customer,vehicle,vehicle_type,weekdays,every_weeks\ns1,v,van,Tue,1"
    keys = "columns: {weekdays: null}"
    problem = read_files(tmp_path, keys, customers=shops("weekdays", [5]), today=plan)
    assert problem.today.assignments[0].pattern.weekdays == ("Tue",)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        *(("max_week", "max_weeks"), ("Shelf life", "max_weeks"), ("Max qty", "max_quantity")),
        *(("Max quantity (cases)", "max_quantity"), ("Service time", "service_minutes")),
    ],
)
def test_a_header_that_is_nearly_ours(title, name, tmp_path):
    question = question_in(tmp_path, customers=shops(title, [3, 4]))
    assert (question.table, question.rows, question.key) == ("customers", (1,), f"columns.{name}")
    found = [getattr(problem.customers[1], name) for problem in answered(tmp_path, question)]
    assert found == [4, None]


def test_usual_headers_and_empty_columns_are_not_asked_about(tmp_path):
    titles = "Customer,Name,Quantity,Orders,Order No,City,Phone,Unit price,Weeks,max_week"
    problem = read_files(tmp_path, customers=shops(titles, [(1,) * 9]))
    assert titles.replace(",", ", ") in settled(problem)


def test_a_limit_in_the_wrong_table(tmp_path):
    types = "name,capacity,ownership_cost,stop_cost,max_stops\nvan,90,9000,7,4"
    text = "holding_cost: 1\norder_cost: 1\n"
    question = question_in(tmp_path, "", text, customers=shops("x", [""]), vehicle_types=types)
    assert "Give max_stops as a key of the problem" in question.text
    assert [problem.max_stops for problem in answered(tmp_path, question)] == [None]


@pytest.mark.parametrize(
    ("keys", "van", "column", "cells", "unused"),
    [
        ("", "payload: 50", "remark", ["", ""], "payload"),
        ("", "max_hours: 8", "remark", ["", ""], "max_hours"),
        ("", "reload_minutes: 30", "remark", ["", ""], "reload_minutes"),
        ("speed: 40", "max_count: 9", "remark", ["", ""], "speed"),
        ("", "max_count: 9", "closes", ["9:00", ""], "closes"),
        ("", "max_count: 9", "carrier_cost", [5, ""], "carrier_cost"),
        ("service_minutes: 9", "max_hours: 8", "lat,lon", TOWN, "coordinates"),
    ],
)
def test_a_limit_or_price_with_no_effect(keys, van, column, cells, unused, tmp_path):
    question = question_in(tmp_path, keys, with_van(van), customers=shops(column, cells))
    assert f"{unused} can have no effect" in question.text
    *others, insisted = answered(tmp_path, question)
    assert insisted.confirmed.unused == (unused,) and "confirmed" in settled(insisted)
    assert all(problem.unit_weight or problem.carrier for problem in others)


def test_weights_for_only_some_customers(tmp_path):
    table = shops("unit_weight", [2, ""])
    question = question_in(tmp_path, "", with_van("payload: 50"), customers=table)
    assert [p.each("unit_weight") for p in answered(tmp_path, question)] == [[2, 2], [2, 0]]


@pytest.mark.parametrize(
    ("keys", "pins", "planned", "words"),
    [
        ("", ["", "yes"], "s1", "pinned, but not in today's plan: s2"),
        ("change_cost: 9", ["", ""], "z", "change_cost"),
    ],
)
def test_a_pin_or_a_cost_of_change_with_no_days_to_keep(keys, pins, planned, words, tmp_path):
    plan = f"customer,vehicle,vehicle_type,weekdays,every_weeks\n{planned},v,van,Tue,1"
    question = question_in(tmp_path, keys, customers=shops("pinned", pins), today=plan)
    assert words in question.text and len(answered(tmp_path, question)) == 1


def test_clusters_that_look_alike(tmp_path):
    question = question_in(tmp_path, customers=shops("cluster", ["North", "north.", ""]))
    (problem,) = answered(tmp_path, question)
    assert "North and north. look alike" in question.text and "no cluster" in settled(problem)


def test_swings_that_are_missing_or_in_per_cent(tmp_path):
    question = question_in(tmp_path, "service_level: 0.9", customers=shops("demand_cv", [0.3, ""]))
    assert [p.each("demand_cv") for p in answered(tmp_path, question)] == [[0.3, 0.3], [0.3, 0]]
    question = question_in(tmp_path, "service_level: 0.9", customers=shops("demand_cv", [5, 0]))
    assert answered(tmp_path, question)[0].each("demand_cv") == [5, 0]


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("opens,closes", ("9:00", "5:00"), "next morning: s1 (09:00 to 05:00)"),
        ("opens,closes", ("6:00", "6:00"), "the same time for s1"),
        ("opening_hours", "09:00-05:00", "next morning: s1 (09:00 to 05:00)"),
        ("opening_hours", "Mo 8-12; Mo 14-18", "'Mo 14:00-18:00' or 'Mo 08:00-12:00,14:00-18:00'"),
    ],
)
def test_hours_with_two_readings(columns, cells, words, tmp_path):
    question = question_in(tmp_path, "service_minutes: 5", customers=shops(columns, [cells]))
    assert words in question.text and question.rows == (2,) and answered(tmp_path, question)


def test_one_rule_for_holidays_leaves_every_shop_its_weekly_hours(tmp_path):
    table = shops("opening_hours", ["Tu 08:00-18:00"] * 11 + ["Tu 08:00-18:00; PH off"])
    solution = fleetx.solve(problem := read_files(tmp_path, customers=table))
    assert {line.pattern.weekdays for line in solution.plan.assignments} == {("Tue",)}
    assert "s12 (PH off)" in settled(problem) and problem.findings[0].rows == (13,)


def test_metres_as_kilometres(tmp_path):
    table = shops("x,y", [(9000, 4000), (-3000, 800)])
    question = question_in(tmp_path, "depot: {x: 0, y: 0}", BY_KM, customers=table)
    assert [problem.customers[0].x for problem in answered(tmp_path, question)] == [9, 9000]


@pytest.mark.parametrize(
    ("key", "corner", "length", "expected"),
    [
        ("distances", "", 12000, [12, 12000]),
        ("distances", "km", 12000, [12000]),
        ("durations", "", 1200, [20, 1200]),
        ("durations", "", 0.25, [15, 0.25]),
    ],
)
def test_a_road_table_in_another_unit(key, corner, length, expected, tmp_path):
    square = {key: f"{corner},depot,s1\ndepot,0,{length}\ns1,{length},0"}
    question = question_in(tmp_path, customers=shops("remark", [""]), **square)
    found = [getattr(problem, key).km[0, 1] for problem in answered(tmp_path, question)]
    assert question.table == key and found == expected


def test_miles_beside_coordinates(tmp_path):
    tables = {"customers": shops("lat,lon", TOWN[:1]), "distances": ",depot,s1\ndepot,0,9\ns1,9,0"}
    question = question_in(tmp_path, DEPOT, BY_KM, **tables)
    assert [p.distances.km[0, 1] for p in answered(tmp_path, question)] == [9 * 1.609344, 9]


def test_degrees_as_x_and_y(tmp_path):
    question = question_in(
        tmp_path, "depot: {x: 52.1, y: 5.1}", BY_KM, customers=shops("x,y", TOWN)
    )
    east, north, lengths = answered(tmp_path, question)
    assert north == read_files(tmp_path, DEPOT, BY_KM, customers=shops("lat,lon", TOWN))
    assert (east.depot.lon, lengths.depot.x) == (52.1, 52.1)


@pytest.mark.parametrize("count", [1, 3, 5])
def test_customers_with_their_coordinates_swapped(count, tmp_path):
    typed = [place[::-1] for place in TOWN[:count]] + TOWN[count:]
    question = question_in(tmp_path, DEPOT, BY_KM, customers=shops("lat,lon", typed))
    assert question.rows == tuple(range(2, count + 2))
    assert [*map(places, answered(tmp_path, question))] == [TOWN, typed]


def test_a_depot_with_its_coordinates_swapped(tmp_path):
    table = shops("lat,lon", TOWN)
    question = question_in(tmp_path, "depot: {lat: 5.1, lon: 52.1}", BY_KM, customers=table)
    found = [(p.depot.lat, p.customers[0].lat) for p in answered(tmp_path, question)]
    assert found == [(52.1, 52.19), (5.1, 5.21), (5.1, 52.19)]


@pytest.mark.parametrize("count", [1, 3, 6])
@pytest.mark.parametrize("place", [(0, 0), (39.8, -98.6)])
def test_customers_that_a_geocoder_has_missed(count, place, tmp_path):
    typed = TOWN[count:] + [place] * count
    question = question_in(tmp_path, DEPOT, BY_KM, customers=shops("lat,lon", typed))
    assert "s6" in question.text or (count == 6 and "nearest customer" in question.text)
    assert [*map(places, answered(tmp_path, question))] == [typed]


def test_a_longitude_that_has_lost_its_sign(tmp_path):
    typed = [(52.9 + n / 100, -1.2) for n in range(5)] + [(52.9, 1.2)]
    table = shops("lat,lon", typed)
    assert question_in(tmp_path, "depot: {lat: 52.9, lon: -1.1}", customers=table).rows == (7,)


def test_a_confirmed_place_does_not_cover_the_next(tmp_path):
    table = shops("lat,lon", [*TOWN, (40.4, -3.7), (41.9, 12.5)])
    question = question_in(tmp_path, f"{DEPOT}confirmed: {{places: s7}}", BY_KM, customers=table)
    assert question.answers[0].value == {"places": ["s7", "s8"]}
    assert read_files(tmp_path, f"{DEPOT}confirmed: {{places: all}}", BY_KM, customers=table)
    assert "Did you mean places" in faults_in(tmp_path, "confirmed: {place: all}", customers=table)


@pytest.mark.parametrize(
    ("depot", "columns", "typed"),
    [
        ("depot: {lat: 52.5, lon: 5.6}", "lat,lon", [(52.1 + n / 900, 5.1) for n in range(6)]),
        ("depot: {lat: 30.05, lon: 31.25}", "lat,lon", [(30, 31.2), (30.1, 31.3), (31.2, 29.9)]),
        ("depot: {x: 0, y: 0}", "x,y", [(4, 5), (6, 7), (0, 0)]),
        ("depot: {x: 30, y: 30}", "x,y", [(0, 0), (60, 7), (20, 50)]),
        ("depot: {x: 0, y: 0}", "x,y", [(4, 5), (6, 7)]),
    ],
)
def test_ordinary_places_get_no_finding(depot, columns, typed, tmp_path):
    assert not read_files(tmp_path, depot, BY_KM, customers=shops(columns, typed)).findings


def test_different_addresses_at_one_point_are_named(tmp_path):
    rows = [
        (*TOWN[0], "1 Elm St"),
        (*TOWN[0], "1 ELM ST."),
        (*TOWN[1], "2 Oak"),
        (*TOWN[1], "9 Ash"),
    ]
    (finding,) = read_files(
        tmp_path, DEPOT, BY_KM, customers=shops("lat,lon,Street", rows)
    ).findings
    assert finding.text.endswith(": s3, s4") and finding.rows == (4, 5)


def test_the_command_stops_at_a_question_and_passes_on_what_it_settled(cli, tmp_path):
    table = shops("max_week,Phone", [(1, 5), (2, 6)])
    question, path, out = (
        question_in(tmp_path, customers=table),
        tmp_path / "problem.yaml",
        tmp_path / "out",
    )
    code, _, said = cli("solve", path, "--out", out)
    assert code == 2 and not out.exists()
    assert said.splitlines() == [
        f"question: {question.text}",
        *(f"  - {a}" for a in question.answers),
    ]

    paste(path, question.answers[0])
    code, _, said = cli("solve", path, "--out", out, "--quiet")
    text = "customers.csv: these columns are not used: Phone"
    assert code == 0 and f"note: {text}" in said
    assert text in (out / "report.html").read_text(encoding="utf-8")
    (stored,) = fleetx.read_solution(out / "solution.nc").findings
    assert (stored.kind, stored.text, stored.table) == ("settled", text, "customers")
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["findings"] == [asdict(stored) | {"rows": [1], "answers": []}]


def test_all_questions_and_faults_come_at_once(tmp_path):
    with pytest.raises(fleetx.FleetxError) as caught:
        read_files(tmp_path, "trip_cost: dear", customers=shops("max_week", [1]))
    found = {(finding.kind, finding.key) for finding in caught.value.findings}
    assert found == {("question", "columns.max_weeks"), ("fault", "trip_cost")}


def test_a_comparison_of_a_problem_passes_on_its_findings(tmp_path):
    problem = read_files(tmp_path, customers=shops("Phone", [5]))
    fleetx.compare(problem, {"trip_cost": [1]}, out=tmp_path / "out", threads=1)
    (stored,) = tmp_path.glob("out/*/solution.nc")
    assert fleetx.read_solution(stored).findings == problem.findings != ()


def test_a_comparison_asks_too_but_may_take_a_key_out(tmp_path):
    read_files(tmp_path, "carrier: {}", customers=shops("carrier_cost", [5, 6]))
    cases = fleetx.compare(tmp_path / "problem.yaml", {"carrier": [None, {}]}, threads=1)
    assert cases.by_carrier.values[1] == 2
    question = question_in(tmp_path, customers=shops("max_week", [1]))
    with pytest.raises(fleetx.FleetxError) as caught:
        fleetx.compare(tmp_path / "problem.yaml", {"trip_cost": [1, 2]}, threads=1)
    assert only_question(caught.value) == question

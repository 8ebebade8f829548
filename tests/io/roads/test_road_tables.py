import datetime
import math

import numpy as np
import pytest

import fleetx
from tests.files import PROBLEM_FILE, faults_in, read_files, workbook_of
from tests.questions import answered, only_question

BY_KM = PROBLEM_FILE.replace("stop_cost", "km_cost")
SHOPS = "id,annual_demand\na,5\nb,5\nc,5\n"
NAMES = ("depot", "a", "b", "c")
KM = np.array(
    [[0, 12.125, 7.25, 31.5], [13.125, 0, 9.375, 22], [7.5, 8.375, 0, 26], [30, 21, 27, 0]]
)


def square(cells=KM, corner="", names=NAMES, mark=","):
    rows = [[corner, *names], *([name, *row] for name, row in zip(names, cells, strict=True))]
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def listed(cells=KM, header="from,to,km", names=NAMES):
    rows = (f"{names[a]},{names[b]},{cells[a][b]}\n" for a, b in np.ndindex(4, 4) if a != b)
    return f"{header}\n{''.join(rows)}"


def changed(cell, *pairs, cells=KM):
    cells = cells.astype(object)
    for pair in pairs:
        cells[pair] = cell
    return cells


def km(folder, table, keys=""):
    return read_files(folder, keys, BY_KM, customers=SHOPS, distances=table).distances.km


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (square(1000 * KM), "distance_unit: m"),
        (square(1000 * KM, corner="Metres"), ""),
        (square(KM / 1.609344, corner="from/to (mi)"), ""),
        (listed(1000 * KM, "Origin,Destination,distanceMeters"), ""),
        (listed(1000 * KM, "from_id,to_id,Distance (m)"), "distance_unit: m"),
        (listed(1000 * KM, "from,to,distance"), "distance_unit: m"),
        (listed(KM / 1.609344, "from,to,miles"), ""),
        (listed(1000 * KM, "A,B,Weg in m"), "columns: {from: A, to: B, km: Weg in m}"),
        (square(), 'decimal: ","'),
        (square([[f"{v:.3f}" for v in row] for row in KM], mark=";"), 'decimal: ","'),
        (square([[f"{v:.3f}".replace(".", ",") for v in row] for row in KM], mark=";"), ""),
        (
            square(
                [[f"{1000 * v:,.0f}".replace(",", ".") for v in row] for row in KM], "m", mark=";"
            ),
            'decimal: ","',
        ),
        (square(names=("Lager Nord", "A", "B", "C")), ""),
        (square().replace("a,b,c", "A,B,C"), ""),
        (workbook_of([[], *([None, *row.split(",")] for row in square().splitlines())]), ""),
        (listed(names=("Liège", "a", "b", "c")).replace("è", "e\u0300", 1), ""),
        (listed() + "A,b,99\n", ""),
        (listed(names=("0", "a", "b", "c")), ""),
        (listed(names=("Main DC", "a", "b", "c")) + "a,old shop,4\n", ""),
        (listed(names=("Ghent", "a", "b", "c")) + "a,old shop,4\n", "depot: {name: Ghent}"),
        ("Roads\n\n" + square(changed("-", *zip(range(4), range(4), strict=True))), ""),
    ],
    ids=lambda text: text[:28] if isinstance(text, str) else "workbook",
)
def test_each_form_gives_the_same_kilometres(table, keys, tmp_path):
    assert km(tmp_path, table, keys) == pytest.approx(KM)


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (square(60 * KM), "duration_unit: s"),
        (listed(60 * KM, "from,to,duration_s"), ""),
        (listed(KM / 60, "from,to,Travel time (h)"), ""),
        (
            listed(
                [[f"0:{int(v):02}:{round(v * 60) % 60:02}" for v in row] for row in KM],
                "from,to,time",
            ),
            "",
        ),
        (
            workbook_of(
                [
                    ["", *NAMES],
                    *(
                        [n, *(datetime.timedelta(minutes=v) for v in row)]
                        for n, row in zip(NAMES, KM, strict=True)
                    ),
                ]
            ),
            "",
        ),
    ],
    ids=range(5),
)
def test_each_form_gives_the_same_minutes(table, keys, tmp_path):
    problem = read_files(tmp_path, keys, customers=SHOPS, durations=table)
    assert problem.durations.minutes == pytest.approx(KM, abs=0.01)


@pytest.mark.parametrize("layout", [square, listed])
@pytest.mark.parametrize(
    "cell", ["", "null", "NaN", "-", "inf", -1, 999, 9999, 999999, 1e6, 2**31 - 1, 1.8e308, 3.4e38]
)
def test_each_way_to_say_that_there_is_no_road(cell, layout, tmp_path, caplog):
    pairs = (1, 2), (0, 3), (3, 0)
    assert (
        km(tmp_path, layout(changed(cell, *pairs))).tolist() == changed(math.inf, *pairs).tolist()
    )
    assert "no road from depot to c, a to b, c to depot" in caplog.text


@pytest.mark.parametrize("cell", [500, 99, 2350.5])
def test_a_long_road_is_a_road(cell, tmp_path):
    assert km(tmp_path, square(changed(cell, (1, 2))))[1, 2] == cell


@pytest.mark.parametrize("layout", [square, listed])
@pytest.mark.parametrize("filler", ["", "-", "NaN", 0])
def test_a_table_that_gives_each_pair_once_counts_both_ways(filler, layout, tmp_path):
    half = changed(filler, *zip(*np.tril_indices(4, -1), strict=True))
    expected = np.triu(KM) + np.triu(KM).T
    assert km(tmp_path, layout(half)).tolist() == expected.tolist()
    half[1, 2], expected[1, 2], expected[2, 1] = 99999, math.inf, math.inf
    assert km(tmp_path, layout(half)).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("table", "keys", "cause"),
    [
        (listed(), "distance_unit: m", "'km' says kilometres, and distance_unit says metres"),
        (square(100_000 * KM), "", "If it is in metres, give distance_unit"),
        (listed(header="from,to,cost"), "", "`columns: {km: YOUR HEADER}`"),
        (listed(names=("p", "a", "b", "c")) + "a,q,4\n", "", "one of p, q. Name it"),
        (square(changed("far", (1, 2))), "", "row 3, from a to b: 'far' is not a number"),
    ],
    ids=range(5),
)
def test_a_doubtful_table_gets_one_message(table, keys, cause, tmp_path):
    found = faults_in(tmp_path, keys, BY_KM, customers=SHOPS, distances=table)
    assert cause in found and len(found.splitlines()) == 1


def plane(seed, size):
    """Whole kilometres between random places, of which the last two share a door."""
    points = np.random.default_rng(seed).uniform(0, 100, (size, 2))
    points[-1] = points[-2]
    return np.linalg.norm(points[:, None] - points, axis=-1).round()


def read_square(folder, cells):
    names = ["depot", *(f"s{n}" for n in range(1, len(cells)))]
    shops = "id,annual_demand\n" + "".join(f"{name},5\n" for name in names[1:])
    table = square(cells, names=names)
    return read_files(folder, "", BY_KM, customers=shops, distances=table).distances.km


@pytest.mark.parametrize("size", [6, 60])
@pytest.mark.parametrize("way", ["both ways", "one way", "a row", "a column", "a place"])
@pytest.mark.parametrize("is_home_free", [False, True])
def test_zeros_of_failed_routes_are_missing_roads(way, size, is_home_free, tmp_path, caplog):
    for seed in range(5):
        cells = plane(seed, size)
        failed, far = np.zeros_like(cells, bool), 1 + cells[1, 1:].argmax()
        failed[1, far], failed[far, 1] = way.endswith(("way", "ways")), way == "both ways"
        failed[1] |= way in ("a row", "a place")
        failed[:, 1] |= way in ("a column", "a place")
        failed[1, 1] = False
        if is_home_free:
            cells[:, 0], failed[:, 0] = 0, False
        found = read_square(tmp_path, np.where(failed, 0, cells))
        assert np.array_equal(found, np.where(failed, np.inf, cells))
    assert "0 is taken for no road" in caplog.text


@pytest.mark.parametrize("free", [np.s_[0, 0], np.s_[:, 0], np.s_[0, :]])
def test_zeros_that_are_meant_stay(free, tmp_path, caplog):
    for seed, scale in enumerate((1, 1, 0.1, 0.03)):
        cells = (scale * plane(seed, 30)).round()
        cells[free] = 0
        assert np.array_equal(read_square(tmp_path, cells), cells)
    assert "0 is taken" not in caplog.text


def test_one_free_way_home_is_asked_about(tmp_path):
    cells = plane(0, 8)
    cells[far := cells[0].argmax(), 0] = 0
    with pytest.raises(fleetx.FleetxError, match=f"the way is 0 from s{far} to depot") as caught:
        read_square(tmp_path, cells)
    (problem,) = answered(tmp_path, only_question(caught.value))
    assert np.array_equal(problem.distances.km, cells)


def test_a_table_full_of_one_fault_gets_one_message(tmp_path):
    with pytest.raises(fleetx.FleetxError, match="3,539 more cells") as caught:
        read_square(tmp_path, np.char.add(plane(0, 60).astype(str), " miles or so"))
    assert len(caught.value.causes) == 1

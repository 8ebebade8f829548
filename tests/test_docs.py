import re
import sys
from collections import Counter

import pytest
import yaml

import fleetx
from fleetx.cli.arguments import parser
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.table_ref import OrdersRef
from fleetx.io.tables.source import Correction
from fleetx.problem.calendar import Calendar
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.distances import Distances
from fleetx.problem.problem import Problem
from fleetx.problem.products import Product
from fleetx.problem.records import Carrier, Customer, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.study.config import Config
from tests.conftest import ROOT
from tests.files import read_files, write_problem

PAGES = {
    path: path.read_text(encoding="utf-8") for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
}


def page(names):
    return "".join(PAGES[ROOT / "docs" / name] for name in names.split())


def blocks(text, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


def in_a_hurry(script):
    return re.sub(r"--time-limit \d+", "--time-limit 0.5", script)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("guide.md", "Running saving"),
        ("commands.md", "It saves"),
        ("python.md", "optimal"),
        ("netcdf.md", "ownership"),
    ],
)
def test_a_pages_examples_run(name, printed, checkout, shell):
    (checkout / "example.py").write_text(blocks(page(name), "python"), encoding="utf-8")
    script = f"{in_a_hurry(blocks(page(name), 'sh'))}\n'{sys.executable}' example.py"
    assert printed in shell(script, checkout).stdout


def test_no_page_has_examples_that_do_not_run():
    with_code = {path.name for path, text in PAGES.items() if blocks(text, "(?:sh|python)")}
    # These run in tests/paper/test_extending_page.py and tests/study/test_results.py.
    elsewhere = {"extending.md", "study.md"}
    assert with_code == {"guide.md", "commands.md", "python.md", "netcdf.md", *elsewhere}


def test_the_example_problem_file_reads_and_its_plan_is_valid(tmp_path):
    customers, plan = each_block("problem-format.md", "csv")
    keys, calendar = each_block("problem-format.md", "yaml")
    (tmp_path / "plan.csv").write_text(plan, encoding="utf-8")
    for text in keys, keys + calendar:
        problem = fleetx.read_problem(write_problem(tmp_path, customers, text))
        result = fleetx.evaluate(problem, fleetx.read_plan(tmp_path / "plan.csv", problem))
        deliveries = 104 + 26 + 52
        stock = 1300 / 104 / 2 + 520 / 26 / 2 + 25
        assert result.feasible
        assert result.total_cost == pytest.approx(30000 + (50 + 7) * deliveries + 30 * stock)
    assert problem.calendar.day_sets == (("Mon", "Thu"),)


def test_the_example_of_a_drivers_day_reads(tmp_path):
    table, text = "id,annual_demand,x,y\na,5,1,1\n", blocks(page("days.md"), "yaml")
    assert fleetx.read_problem(write_problem(tmp_path, table, text)).depots[0].opens == "06:00"


def test_the_example_of_seasons_reads(tmp_path):
    problem = fleetx.read_problem(write_problem(tmp_path, text=blocks(page("seasons.md"), "yaml")))
    assert [span.length for span in problem.spans] == [12, 40]


def test_the_example_of_decisions_reads(tmp_path):
    text = blocks(page("decisions.md"), "yaml")
    assert fleetx.read_problem(write_problem(tmp_path, text=text)).carrier.max_quantity == 25


def each_block(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def test_the_examples_of_products_give_what_the_page_says(tmp_path):
    together, apart = each_block("products.md", "yaml")
    (customers,) = each_block("products.md", "csv")
    problem = fleetx.read_problem(write_problem(tmp_path, customers, together))
    assert [problem.shelf_life(customer) for customer in problem.customers] == [None, 1, 1]
    assert [80 * problem.customers[2].share_of(name) for name in problem.product_names] == [
        40,
        30,
        10,
    ]
    problem = fleetx.read_problem(write_problem(tmp_path, customers, together + apart))
    assert [c.id for c in problem.customers[-2:]] == ["Hotel (Dry)", "Hotel (Chilled+Frozen)"]


def test_the_guide_quotes_the_starter_problem():
    starter = (ROOT / "fleetx/starter/from_orders.yaml").read_text(encoding="utf-8")
    quoted = yaml.safe_load(blocks(page("guide.md"), "yaml"))
    assert len(quoted) > 3 and quoted.items() <= yaml.safe_load(starter).items()


def test_the_examples_of_places_give_the_distances_that_the_page_says(tmp_path):
    customers, *road_tables = each_block("places.md", "csv")
    by_coordinates, by_table = each_block("places.md", "yaml")
    problem = fleetx.read_problem(write_problem(tmp_path, customers, by_coordinates))
    assert Distances(problem).legs(["Bakery"], "van").round().tolist() == [26, 26]
    for table in road_tables:
        (tmp_path / "roads.csv").write_text(table, encoding="utf-8")
        problem = fleetx.read_problem(write_problem(tmp_path, customers, by_coordinates + by_table))
        assert problem.distances.km[0].tolist() == [0, 24, 19, 9]
        assert problem.distances.km[:, 0].tolist() == [0, 25, 19, 9]


def test_the_kiosk_that_swings_gets_a_van_twice_a_week(tmp_path):
    problem = fleetx.read_problem(write_problem(tmp_path, text=blocks(page("swings.md"), "yaml")))
    (line,) = fleetx.solve(problem, time_limit=30).plan.assignments
    assert (line.vehicle_type, len(line.pattern.weekdays)) == ("van", 2)


def test_the_examples_of_orders_read(tmp_path):
    tables = re.findall(r"^```text\n(id,.*?)^```", page("orders.md"), re.MULTILINE | re.DOTALL)
    plain, columns, months, report = (read_files(tmp_path, orders=table) for table in tables)
    assert plain.customers[0].annual_demand == 546 and report.customers == plain.customers
    assert columns.orders.quantity.sum() == 96 and months.customers[0].annual_demand == 6 * 174


def test_every_key_flag_and_public_name_is_documented():
    models = (Problem, Customer, Depot, Season, VehicleType, Calendar, ProblemSpec, OrdersRef)
    models += (Carrier, Roads, Confirmed, Product, Correction)
    solve = parser()._subparsers._group_actions[0].choices["solve"]
    wanted = {
        "problem-format.md orders.md places.md days.md seasons.md changes.md swings.md "
        "decisions.md roads.md findings.md tables.md dispatch.md products.md": [
            f"`{field.alias or key}`"
            for model in models
            for key, field in model.model_fields.items()
            if key != "file"
        ],
        "commands.md": [
            flag for flag in solve._option_string_actions if flag not in ("-h", "--help")
        ],
        "page.md": ["--port", "--no-browser"],
        "python.md": [f"`{name}" for name in fleetx.__all__],
        "study.md": [f"`{key}" for key in Config.model_fields],
    }
    assert [
        (name, word) for name, words in wanted.items() for word in words if word not in page(name)
    ] == []


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == fleetx.__version__


def without_code(text):
    return re.sub(r"^ *```.*?^ *```", "", text, flags=re.MULTILINE | re.DOTALL)


def anchors_in(text):
    """As GitHub makes them of the headings. A second one of the same name gets `-1`."""
    headings = re.findall(r"^#+ (.*)", without_code(text), re.MULTILINE)
    names = Counter(re.sub(r"[^\w -]", "", line).lower().replace(" ", "-") for line in headings)
    repeats = {f"{name}-{n}" for name, count in names.items() for n in range(1, count)}
    return {*names, *repeats}


def leads_somewhere(path, link):
    file, _, anchor = link.partition("#")
    target = (path.parent / file).resolve() if file else path
    if not target.exists():
        return False
    return not anchor or anchor in anchors_in(target.read_text(encoding="utf-8"))


def test_links_lead_to_files_and_headings():
    links = [
        (path, link)
        for path, text in PAGES.items()
        for link in re.findall(r'(?:\]\(|<img src=")([^)"]+)', without_code(text))
    ]
    assert any("#" in link for _, link in links)
    assert [(path.name, link) for path, link in links if not leads_somewhere(path, link)] == []

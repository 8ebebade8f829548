import re
import sys

import pytest

import fleetx
from fleetx.cli.arguments import parser
from fleetx.io.read.table_settings import OrdersFile, TableSettings
from fleetx.problem.calendar import Calendar
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.problem import Problem
from fleetx.problem.records import Carrier, Customer, Depot, Season, VehicleType
from fleetx.problem.roads import Roads
from fleetx.study.config import Config
from tests.conftest import ROOT
from tests.files import write_problem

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
    assert with_code == {"guide.md", "commands.md", "python.md", "netcdf.md"}


def test_the_example_problem_file_reads(tmp_path):
    problem = fleetx.read_problem(
        write_problem(tmp_path, text=blocks(page("problem-format.md"), "yaml"))
    )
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


def test_every_key_flag_and_public_name_is_documented():
    models = (Problem, Customer, Depot, Season, VehicleType, Calendar, TableSettings, OrdersFile)
    models += (Carrier, Roads, Confirmed)
    solve = parser()._subparsers._group_actions[0].choices["solve"]
    wanted = {
        "problem-format.md orders.md places.md days.md seasons.md changes.md swings.md "
        "decisions.md roads.md findings.md": [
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


def test_links_lead_somewhere():
    links = [
        (path, link) for path, text in PAGES.items() for link in re.findall(r"\]\(([^)#]+)", text)
    ]
    assert [link for path, link in links if not (path.parent / link).exists()] == []

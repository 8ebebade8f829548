"""Meeting a problem file's questions as a user does: by pasting what the message offers."""

import re

import pytest
import yaml

import fleetx
from tests.files import read_files


def question_in(folder, *arguments, **tables):
    """The one finding that keeps these files from being read."""
    with pytest.raises(fleetx.FleetxError) as caught:
        read_files(folder, *arguments, **tables)
    return only_question(caught.value)


def only_question(error):
    (question,) = error.findings
    assert question.kind == "question" and question.answers and error.exit_code == 2
    return question


def paste(path, answer, into=None):
    """Puts the answer's key in place of the file's own."""
    (offered,) = re.findall("put `(.*)` in the problem file", str(answer))
    keys = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
    keys.pop(answer.key, None)
    (into or path).write_text(f"{yaml.safe_dump(keys)}{offered}\n", encoding="utf-8")


def answered(folder, question, size="1"):
    """The problem that each answer gives, in turn. Each must lead to a plan."""
    problems = []
    for answer in question.answers:
        paste(folder / "problem.yaml", answer, path := folder / "answered.yaml")
        path.write_text(path.read_text(encoding="utf-8").replace("SIZE", size), encoding="utf-8")
        problems.append(problem := fleetx.read_problem(path))
        assert fleetx.evaluate(problem, fleetx.solve(problem, time_limit=0.3).plan).feasible
    return problems


def demands(problem):
    return {customer.id: customer.annual_demand for customer in problem.customers}


def settled(problem):
    assert all(finding.kind == "settled" for finding in problem.findings)
    return "\n".join(finding.text for finding in problem.findings)

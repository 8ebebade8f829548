"""Problem files, tables and commands, made and run as a user would."""

import io
import signal
import subprocess
import sys

import openpyxl
import pytest

import fleetx

PROBLEM_FILE = """\
customers: customers.csv
vehicle_types:
  - {name: van, capacity: 90, ownership_cost: 9000, stop_cost: 7.5}
holding_cost: 30
order_cost: 50
calendar: {stagger: false}
"""


def write_problem(folder, customers="id,annual_demand\na,1200\nb,800\n", text=PROBLEM_FILE):
    """A problem file and its customer table, each given as text or bytes."""
    for name, content in (("customers.csv", customers), ("problem.yaml", text)):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "problem.yaml"


def read_files(folder, keys="", text=PROBLEM_FILE, **tables):
    """The problem of these keys. `orders="..."` writes orders.csv, and names it under `orders`."""
    for key, content in tables.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / f"{key}.csv").write_bytes(data)
    named = "".join(f"{key}: {key}.csv\n" for key in tables if f"{key}:" not in keys)
    rest = text.replace("customers: customers.csv\n", "")
    (folder / "problem.yaml").write_text(f"{named}{rest}{keys}", encoding="utf-8")
    return fleetx.read_problem(folder / "problem.yaml")


def faults_in(folder, *arguments, **tables):
    with pytest.raises(fleetx.FleetxError) as caught:
        read_files(folder, *arguments, **tables)
    return str(caught.value)


def started(*arguments):
    """A command in a process of its own, which a test can stop. Its progress is in `stderr`."""
    return subprocess.Popen(
        [sys.executable, "-m", "fleetx", *arguments],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        # A test runner started in the background would pass on an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def workbook_of(rows, change=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


HOSTILE_NAMES = (
    "007",
    "NA",
    "-5",
    "=1+1",
    "'=1+1",
    "@SUM(A1)",
    "+cmd|' /C calc'!A0",
    "{=A1}",
    'a, "b"; c',
    "two\nlines",
    "Çağrı 北京 🚚",
    "<img src=x onerror=window.hacked=1>",
    "</script><script>window.hacked=1</script>",
    "<r>rich</r>",
    "{{ 7*7 }}",
)

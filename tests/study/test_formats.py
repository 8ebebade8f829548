import math

import pytest

from fleetx.report.charts import as_pdf, as_svg, figure_of, new_axes
from fleetx.study import latex
from fleetx.study.formats import Number, Table
from tests.study.studies import compile_latex


@pytest.mark.parametrize("methods", [5, 12])
def test_a_wide_table_is_cut_into_blocks_for_the_terminal(methods):
    columns = [(f"Sc{s}", f"PSS(α{m})") for s in range(4) for m in range(methods)]
    cells = [f"{n}.00%" for n in range(len(columns))]
    text = Table("T", "a note " * 30, [("", "No."), *columns], [["17", *cells]]).for_terminal()
    assert max(map(len, text.splitlines())) <= 80
    rows = [line.replace("|", "").split() for line in text.splitlines() if "%" in line]
    assert {row[0] for row in rows} == {"17"} and [c for row in rows for c in row[1:]] == cells
    assert methods > 5 or (len(rows) == 4 and "Sc3:\n\n| No. | PSS(α0) |" in text)


def test_csv_has_plain_numbers_where_markdown_has_signs():
    columns = [("", "No."), ("Sc1", "FO"), ("Sc1", "MIP"), ("", "Mean")]
    row = [
        "a|b",
        Number(0.00164, ".2%", False),
        Number(math.nan, ".2%", False),
        Number(-1e3, ",.1f"),
    ]
    table = Table("T", "", columns, [row])
    assert table.as_csv_rows() == [
        ["No.", "Sc1 FO", "Sc1 MIP", "Mean", "Sc1 proven"],
        ["a|b", 0.00164, None, -1000, 0],
    ]
    assert table.as_markdown().replace(" ", "").endswith("|a\\|b|0.16%*|–|−1,000.0|\n")


def test_latex_prints_any_name_and_numbers_its_own_tables(tmp_path):
    names = ["<a>", "[b]", "*c", "d&e%f#g$h", "{i}|j\\k", "l_m^n~o", "Zürich"]
    rows = [[name, Number(-0.5, ".0%", False)] for name in names]
    table = Table("Gaps of <x]", "“α₁₀” – y", [("", "No."), ("Sc_1", "PSS(α₁) [z")], rows, number=7)
    (tmp_path / "gaps.tex").write_text(latex.table_float(table, "gaps"), encoding="utf-8")
    (tmp_path / "study.tex").write_text(latex.document(["gaps"]), encoding="utf-8")
    printed = compile_latex(tmp_path)
    assert "Table 1: Gaps of <x]" in printed and "Table 7" not in printed
    assert all(name in printed for name in names[:5]) and printed.count("50%*") == len(names)
    assert r"\newlabel{tab:gaps}{{1}" in (tmp_path / "study.aux").read_text()


@pytest.mark.lowest
def test_a_chart_is_inline_svg_with_its_text_or_a_pdf_with_true_fonts():
    axes = new_axes()
    axes.set_xlabel("Seconds")
    svg, pdf = as_svg(figure_of(axes)), as_pdf(figure_of(axes))
    assert svg.startswith("<svg") and ">Seconds<" in svg
    assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf

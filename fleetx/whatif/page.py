"""compare.html: the answer first, and then what it rests on."""

from itertools import count, product
from string import ascii_uppercase

from fleetx.report.pages import render
from fleetx.whatif import words
from fleetx.whatif.charts import cost_charts, reliability_charts, saving_charts
from fleetx.whatif.results import Results


def compare_page(results: Results) -> str:
    fleets = {
        row.name: words.fleet_text(row.answer.evaluation) for row in results.rows if row.answer
    }
    names = ("".join(own) for size in count(1) for own in product(ascii_uppercase, repeat=size))
    letters = dict(zip(dict.fromkeys(fleets.values()), names, strict=False))
    header, *cells = words.case_table(results)
    return render(
        "compare.html",
        results=results,
        said=words,
        header=header,
        rows=[*zip(results.rows, cells, strict=True)],
        letter={name: letters[fleet] for name, fleet in fleets.items()},
        cost_charts=cost_charts(results),
        reliability_charts=reliability_charts(results),
        saving_charts=saving_charts(results),
    )

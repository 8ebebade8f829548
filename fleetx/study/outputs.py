"""Which tables and figures a study has. The workflow must know before any run."""

from fleetx.study.config import Config

TABLE_FORMATS = ("csv", "md", "tex")
FIGURE_FORMATS = ("pdf", "tex")
# The paper's design.
PAPER_CUSTOMERS = 40
PAPER_SETTINGS = 24


def table_names(config: Config) -> list[str]:
    """In the order of the report."""
    methods = set(config.chosen_methods)
    is_wanted = {
        "means": True,
        "findings": _has_findings(config),
        "paper": _follows_the_paper(config),
        "seasons": config.seasons and "exact" in methods,
        "settings": not config.problems,
        "gaps": _has_bounds(config),
        "gaps_mip": methods >= {"mip", "exact"},
        "best_found": not _has_bounds(config) or any(config.factors["extend"]),
        "times": True,
        "vehicles": not config.seasons,
        "heuristics": "pss" in methods and config.pss.heuristics,
        "staggering": "staggered" in methods,
    }
    return [name for name, wanted in is_wanted.items() if wanted]


def figure_names(config: Config) -> list[str]:
    names = ["profile_of_cost", "profile_of_time", "cost_against_time"]
    if "pss" in config.chosen_methods:
        names.append("cost_against_draws")
    if _follows_the_paper(config):
        names.append("paper")
    return names


def output_files(config: Config) -> list[str]:
    """Within the study's folder."""
    tables = [f"tables/{name}.{end}" for name in table_names(config) for end in TABLE_FORMATS]
    figures = [f"figures/{name}.{end}" for name in figure_names(config) for end in FIGURE_FORMATS]
    return [*tables, *figures, "study.tex"]


def _has_bounds(config: Config) -> bool:
    return bool({"mip", "exact"} & set(config.chosen_methods))


def _has_findings(config: Config) -> bool:
    return bool({"fo", "pss"} & set(config.chosen_methods))


def _follows_the_paper(config: Config) -> bool:
    """Whether each of the paper's rows has an instance like it, and gaps can be proven."""
    if config.problems or config.seasons or None not in config.factors["extend"]:
        return False
    settings = config.instances.all_settings()
    has_its_design = (
        PAPER_CUSTOMERS in config.factors["customers"]
        and len(settings) == PAPER_SETTINGS
        and all(len(setting.capacities) == 2 for setting in settings)
    )
    return has_its_design and _has_bounds(config) and _has_findings(config)

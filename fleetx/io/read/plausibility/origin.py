"""Where the parts of a problem were written, so that a finding can point there."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.problem.records import Customer
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle


@dataclass(frozen=True)
class Origin:
    spec: ProblemSpec
    customers: str
    """Their table, or else the problem file."""
    rows: Mapping[str, int]
    """By customer, where they come from a table."""
    addresses: Mapping[str, str]
    """By customer, where that table has them."""
    named_units: Set[str]
    """The keys of the tables whose headers name their unit."""
    product_title: str
    """The header of the orders' column of products."""

    @property
    def file(self) -> str:
        """The problem file."""
        return str(self.spec.path)

    def settle(self, text: str, names: Sequence[str], key: str = "") -> None:
        """`names` are the customers that the finding is about."""
        settle(f"{self.customers}: {text}", self._rows_of(names), key, self._table)

    def ask(self, text: str, *answers: Answer, names: Sequence[str]) -> None:
        ask(f"{self.customers}: {text}", *answers, rows=self._rows_of(names), table=self._table)

    def ask_unless_confirmed(
        self,
        text: str,
        *answers: Answer,
        topic: str,
        names: Sequence[str],
        meaning: str,
        remedy: str = "",
    ) -> None:
        """`names` may also be those of depots."""
        rows = self._rows_of(names)
        ask_unless_confirmed(
            f"{self.customers if rows else self.file}: {text}",
            *answers,
            topic=topic,
            names=names,
            meaning=meaning,
            remedy=remedy,
            rows=rows,
            table=self._table if rows else "",
        )

    @property
    def _table(self) -> str:
        return "customers" if self.rows else ""

    def _rows_of(self, names: Iterable[str]) -> list[int]:
        return [self.rows[name] for name in names if name in self.rows]


def written_ids(customers: Iterable[Customer]) -> list[str]:
    """The parts of a split customer go by its one id."""
    return [*dict.fromkeys(customer.part_of or customer.id for customer in customers)]

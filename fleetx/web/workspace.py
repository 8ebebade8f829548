"""All that the page knows of its folder. Every step of every browser tab follows this one state."""

from fleetx.exact.compiling import Compiler
from fleetx.web.document import Document
from fleetx.web.folder import Folder
from fleetx.web.runs import Run, Runs, Task
from fleetx.web.uploads import Drop


class Workspace:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.document = Document(folder)
        self.runs = Runs(folder)
        self.compiler = Compiler()
        self.waiting: list[Drop] = []
        """Dropped tables whose place in the problem is taken, until the user says what to do."""
        searches = (run.task for run in self.runs.all() if not run.task.dispatch)
        self.time_limit = next(searches, Task()).time_limit
        self._chosen: int | None = None
        self._latest_when_chosen = 0

    @property
    def plans(self) -> list[Run]:
        """The latest first."""
        return [run for run in self.runs.all() if run.has_plan]

    @property
    def plan(self) -> Run | None:
        """The one on show: the latest, unless the user has chosen another since that came."""
        plans = self.plans
        if not plans or plans[0].number > self._latest_when_chosen:
            return next(iter(plans), None)
        return next((run for run in plans if run.number == self._chosen), plans[0])

    @property
    def failed_solve(self) -> Run | None:
        """The latest solve, if it has no plan."""
        latest = next((run for run in self.runs.all() if run.task.is_a_solve), None)
        return latest if latest and not latest.has_plan else None

    @property
    def state_of_runs(self) -> tuple[object, ...]:
        """It differs once a run has started or ended, or another is on show."""
        live = self.runs.live
        return live and live.number, self.runs.ended, self._chosen

    def choose(self, number: int) -> None:
        self._chosen = number
        self._latest_when_chosen = max((run.number for run in self.plans), default=0)

"""One job on a network that is not multiplied out."""

from dataclasses import dataclass

from sbo_sat.exact.task import PERMISSIVE, Task
from sbo_sat.modular.answers import NetworkEnforcement
from sbo_sat.networks.changing import NETWORK_KINDS
from sbo_sat.networks.network import Network
from sbo_sat.results import GAME, Requirement


@dataclass(frozen=True)
class NetworkTask(Task):
    """Its requirements name the states to keep, and `wanted` stays empty."""

    model: Network  # type: ignore[assignment]

    @property
    def has_neutral_states(self) -> bool:
        return self.model.has_neutral_states

    @property
    def may_multiply(self) -> bool:
        return self.search == "auto"

    @property
    def is_exact(self) -> bool:
        """Whether the best changes can be found. Otherwise a neighbourhood is fixed."""
        by = set(self.mechanism.by)
        if by == {"hiding"}:  # nothing is lost, so `kept` is the cost, and all behaviour stays
            return True
        return (
            by <= NETWORK_KINDS
            and self.objective == "cost"
            and Requirement("keep-behaviour") not in self.requirements
        )

    def unanswered(self, stopped: str | None = None) -> NetworkEnforcement:
        method, bound = GAME if self.is_game else self.method, None if self.objective == PERMISSIVE else 0
        asked = self.model, self.question.notion.name, self.question.k, method, self.objective
        return NetworkEnforcement(*asked, "unknown", lower_bound=bound, stopped=stopped, by=self.mechanism.by)

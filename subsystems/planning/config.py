"""The section `planning` of the settings."""

from pydantic import Field

from cabot_common.files import Strict


class PlanningConfig(Strict):
    clauses: int = Field(ge=1, le=16)
    feel_cycles: int = Field(ge=1, le=1000)
    look_cycles: int = Field(ge=0, le=1000)
    settle_cycles: int = Field(ge=0, le=1000)
    unrepeated: str
    hears: list[str]
    slots: dict[str, list[str]]
    tables: dict[str, list[dict[str, str]]]

    @property
    def least_look(self) -> int:
        """The cycles to wait after a move, if the ports' own lags do not call for more."""
        return self.look_cycles and self.look_cycles + self.settle_cycles

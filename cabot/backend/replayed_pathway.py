"""A pathway whose rule has traces: the arrays that `kernels/replay.py` works on."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot.backend.pathway import Pathway
from cabot.backend.population import Population
from cabot.backend.structs import BLOCK, NEGLIGIBLE, WIDTH, WINDOW, Record, aligned, fill
from cabot.backend.wiring import Wiring
from cabot.checks import Floats
from cabot.equations import Equations
from cabot.learning import Modulated

BRIEF_LIFE = 4 * WINDOW  # cycles by which a brief eligibility of any size has become 0


class ReplayedPathway(Pathway):
    """Its rows fall behind, so `BuiltNetwork.catch_up` must come before reading or writing any."""

    SPARE_WEIGHTS = WIDTH
    CHANGING = "weights", "_eligibility", "_stamps", "_sources", "_targets", "_history", "_gains"
    SCRATCH = *Pathway.SCRATCH, "_room"
    equations: Equations

    def __init__(
        self, wiring: Wiring, source: Population, target: Population, modulators: NDArray[np.int64]
    ) -> None:
        """`modulators` are the runs of neurons of a `Modulated` rule's groups."""
        super().__init__(wiring, source, target)
        formulas, spans = self.equations.formulas, source.size * self._threads
        padded, traces = target.blocks * BLOCK, formulas.target_traces
        self._modulators = modulators
        self._eligibility = np.zeros(len(self.weights) * formulas.modulated, np.float32)
        self._stamps = np.zeros(spans, np.int64)
        self._sources = np.zeros((spans, max(formulas.source_traces, 1)), np.float32)
        self._targets = np.zeros((1 + formulas.recalls, traces, padded), np.float32)
        self._history = np.zeros(padded, np.uint32)
        self._gains = np.zeros(2 * WINDOW, np.float32)
        self._room = aligned(self._threads * (1 + traces) * WIDTH, np.float32)
        taus = np.array([*self.equations.target_taus, *self.equations.source_taus, 1])
        self._decays = np.exp(-1 / taus).astype(np.float32)
        life = 1.1 * taus.max() * math.log((taus.max() + 1) / NEGLIGIBLE)
        self._horizon = math.ceil(life) + 2 * WINDOW + BRIEF_LIFE * formulas.brief
        self._scales = _scales(self.rule)

    def describe(self, record: Record) -> None:
        super().describe(record)
        groups = self.rule.groups if isinstance(self.rule, Modulated) else []
        by, against, *_ = *map(len, groups), 1, 1
        fill(
            record,
            replayed=True,
            horizon=self._horizon,
            gains=self._gains,
            modulators=self._modulators,
            runs=len(self._modulators),
            by=by,
            against=against,
            spans=len(self._stamps),
            stride=len(self._history),
            stamps=self._stamps,
            source_traces=self._sources,
            target_traces=self._targets,
            decays=self._decays,
            history=self._history,
            eligibility=self._eligibility,
            scales=self._scales,
            room=self._room,
        )

    def traces(self, modulation: float = 0) -> dict[str, Floats]:
        """Copies of its traces, as a state holds them, with the modulation that is still owed."""
        traces = {
            "source_traces": self._sources[:: self._threads].T.flatten(),
            "target_traces": self._targets[0, :, : self.target.size].flatten(),
        }
        if self.equations.formulas.modulated:
            traces["eligibility"] = self.read(self._eligibility)
            traces["modulation"] = np.array([modulation], np.float32)
        return {f"{kind}/{self.name}": array for kind, array in traces.items()}

    def restore(self, state: Mapping[str, NDArray[Any]], record: Record) -> None:
        """Take what `traces` gave."""
        sources, targets = (state[f"{end}_traces/{self.name}"] for end in ("source", "target"))
        sources = np.reshape(sources, (self._sources.shape[1], self.source.size))
        self._sources[:] = sources.T.repeat(self._threads, axis=0)
        shape = self._targets.shape[1], self.target.size
        self._targets[..., : self.target.size] = np.reshape(targets, shape)
        if modulated := self.equations.formulas.modulated:
            self.arrange(np.asarray(state[f"eligibility/{self.name}"]), self._eligibility)
            record["modulation"] = state[f"modulation/{self.name}"][0]
        recorded = int(state["cycle"][0]) - int(state["owed"][0])
        self._stamps[:], self._history[:] = 2 * recorded + modulated, 0
        until = recorded + 1 + self._horizon
        fill(record, recorded=recorded, restored=recorded, lessons=0, rewards=0)
        fill(record, busy_until=until, traced_until=until)


def _scales(rule: object) -> Floats:
    """What an eligibility's gain is scaled by in each cycle of a window, and what it gives.

    After those come the factors by which it falls: as a window ends, and in every cycle.
    """
    if not isinstance(rule, Modulated) or rule.brief:
        each_cycle = math.exp(-1 / rule.tau) if isinstance(rule, Modulated) else 1
        return np.array([1] * (2 * WINDOW + 1) + [each_cycle], np.float32)
    ages = np.arange(WINDOW)
    return np.exp(np.hstack([ages, -ages, -WINDOW, 0]) / rule.tau).astype(np.float32)

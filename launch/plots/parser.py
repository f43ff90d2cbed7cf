"""Draw the parser's assemblies over time, stage by stage."""

import numpy as np
from matplotlib.figure import Figure

from launch.inspect.parser_bench import Parse, ParserBench

# Each stage's colour, and the subnets whose named assemblies it shows.
STAGES = {
    "words": ("#4c72b0", ["parser.noun_access", "parser.verb_access", "parser.word_access"]),
    "semantics": ("#55a868", ["parser.semantics"]),
    "grammar rules": ("#dd8452", ["parser.phrase_rules", "parser.clause_rules"]),
    "instances": ("#8172b3", ["parser.verb_activity", "parser.nouns_in_use"]),
    "bound and recalled": ("#937860", ["parser.fillers"]),
    "case frames": ("#c44e52", ["parser.frame"]),
    "refusal": ("#c44e52", ["parser.fault", "parser.speech"]),
    "control": ("#555555", ["control.state"]),
}
_PREFIXES = {
    "parser.clause_rules": "clause: ",
    "parser.verb_activity": "verb ",
    "parser.nouns_in_use": "noun ",
    "parser.fault": "fault: ",
}
ROW_INCHES = 0.135


class Activity:
    """Watches a bench, and keeps how many neurons of each assembly fired in each cycle."""

    def __init__(self, bench: ParserBench) -> None:
        self._bench = bench
        shown = {name for _, names in STAGES.values() for name in names}
        self._spikes: dict[str, list[np.ndarray]] = {n: [] for n in shown & set(bench.net.subnets)}
        bench.watchers.append(self._record)

    def _record(self, _: frozenset[str]) -> None:
        for name, cycles in self._spikes.items():
            cycles.append(self._bench.sim.fired(self._bench.net.subnets[name]).copy())

    def rows(self, subnets: list[str]) -> dict[str, np.ndarray]:
        """The assemblies of these subnets that fired, in the order in which they first did."""
        rows = {}
        for label, cells in self._bench.net.labels.items():
            subnet, _, name = label.partition("/")
            if subnet in subnets:
                members = set(cells.indices.tolist())
                counts = [
                    len(members.intersection(fired.tolist())) for fired in self._spikes[subnet]
                ]
                if any(counts):
                    rows[_PREFIXES.get(subnet, "") + name] = np.array(counts)
        return dict(sorted(rows.items(), key=lambda row: int(np.argmax(row[1] > 0))))


def draw(text: str, parse: Parse, activity: Activity) -> Figure:
    """One row for each assembly, as thick as the number of its neurons that fire."""
    stages = {stage: activity.rows(subnets) for stage, (_, subnets) in STAGES.items()}
    stages = {stage: rows for stage, rows in stages.items() if rows}
    heights = [len(rows) + 1 for rows in stages.values()]
    figure = Figure(figsize=(11, ROW_INCHES * sum(heights) + 1.8), dpi=100, layout="constrained")
    panels = figure.subplots(len(stages), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for axes, (stage, rows) in zip(panels, stages.items(), strict=True):
        for row, counts in enumerate(rows.values()):
            half = 0.4 * counts / counts.max()
            edges = np.arange(len(counts) + 1) + 0.5
            axes.stairs(row + half, edges, baseline=row - half, fill=True, color=STAGES[stage][0])
        axes.set_yticks(range(len(rows)), list(rows), size=7, parse_math=False)
        axes.set(ylim=(len(rows), -1), xlim=(0, parse.cycles + 1))
        axes.text(1.005, 0.5, stage, transform=axes.transAxes, va="center", color=STAGES[stage][0])
        for cycle, _ in parse.words:
            axes.axvline(cycle, color="0.9", linewidth=0.6, zorder=0)
    top = panels[0].secondary_xaxis("top")
    top.set_xticks(*zip(*parse.words, strict=True), rotation=60, size=8, ha="left")
    panels[-1].set_xlabel("cycle (10 ms)")
    figure.suptitle(text if len(text) <= 110 else f"{text[:110]}…", parse_math=False)
    return figure

"""The plans as they were written: each rule with its file, its step and its number."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cabot_common.files import Settings
from subsystems.planning.language import Rule, all_tables, expand_rules
from subsystems.planning.overrides import Key, read_config, read_plans


@dataclass(frozen=True)
class WrittenRule:
    """A rule as its file has it, and the `copies` that its {columns} make of it.

    A reflex has no `plan` and no `step`. Numbers count from 1.
    """

    key: Key
    plan: str | None
    step: str | None
    number: int
    rule: Rule
    copies: list[Rule]


class Listing:
    """Every written rule: in `reflexes`, or in `steps` by its plan and its step."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.config = read_config(settings)
        self._files, self.overrides = read_plans(settings)
        self.merged = self._files.merged()
        self.tables = all_tables(self.config, self.merged, settings)

    def key(self, table: str, name: str) -> Key:
        """Where a plan, a sign or a counter is defined."""
        files = self._files.root
        return "plans", next(it for it in files if name in getattr(files[it], table)), table, name

    @cached_property
    def reflexes(self) -> list[WrittenRule]:
        return [
            rule
            for name, file in self._files.root.items()
            for rule in self._list(file.reflexes, ("plans", name, "reflexes"), None, None)
        ]

    @cached_property
    def steps(self) -> dict[str, dict[str, list[WrittenRule]]]:
        return {
            name: {
                step: self._list(rules, (*self.key("plan", name), "steps", step), name, step)
                for step, rules in plan.steps.items()
            }
            for name, plan in self.merged.plan.items()
        }

    @cached_property
    def groups(self) -> dict[str, list[WrittenRule]]:
        """The lists whose rules compete, by the name that their modules' labels start with."""
        return {"reflex": self.reflexes} | {
            f"{plan}.{step}": rules
            for plan, steps in self.steps.items()
            for step, rules in steps.items()
        }

    def _list(
        self, rules: Iterable[Rule], key: Key, plan: str | None, step: str | None
    ) -> list[WrittenRule]:
        return [
            WrittenRule((*key, at), plan, step, at + 1, rule, expand_rules([rule], self.tables))
            for at, rule in enumerate(rules)
        ]

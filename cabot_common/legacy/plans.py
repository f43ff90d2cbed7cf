"""Translate a user's rule tables into the language of plans.

A table becomes one endless loop, with a variable for its step and a test for each of its rules.
"""

import keyword
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from cabot_common.files import InputError, Settings, suggest
from cabot_common.files.merging import merge
from cabot_common.files.reader import validate
from cabot_common.legacy.rule_tables import (
    Plan,
    PlanFile,
    PlanFiles,
    Rule,
    Tables,
    digest,
    expand,
    names,
    released,
    terms,
)

Key = tuple[str | int, ...]
RENAMED = {"tell_deed": "tell_done"}
SHARED = re.findall(
    r"\w+",
    "agenda answer answered bound_for busy came centre doorway fetch going_back hunting line lost "
    "last_clause map moved name not_on_map queued routine seek seen sight taught to_tell toured",
)
"""The beginnings of the facts that a table shares with the shipped plans."""
REWRITE = "write the whole plan in a .plan file instead, as docs/plans.md shows"


class Signature(NamedTuple):
    """What a table must know of a plan that it calls or replaces.

    Attributes:
        header: Its decorators and its `def` line.
        arguments: For each parameter, the text of its default, or None.
        replaceable: Whether a table could do its job, with no arguments and no result.
    """

    header: str
    arguments: Mapping[str, str | None]
    replaceable: bool


@dataclass
class Translation:
    """Plan text, with the place and the description of what each line was made from."""

    lines: list[str] = field(default_factory=list)
    origins: dict[int, tuple[str, str]] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


def rule_tables(settings: Settings) -> dict[str, PlanFile]:
    """The user's tables, merged and checked, by the names of their files."""
    layers = [
        (source, {name: table for name, table in given.items() if not isinstance(table, str)})
        for source, given in settings.users_layers("plans")
    ]
    layers = [layer for layer in layers if layer[1]]
    if not layers:
        return {}
    # Against these, keys are spelt as the shipped files had them.
    ours: dict[str, Any] = {
        file: {"plan": {name: {} for name in listed}}
        for file, listed in released()["files"].items()
    }
    merged = merge("plans", [("", ours)], layers)
    sources = ", ".join(source for source, _ in layers)
    return validate(merged, PlanFiles, sources, within=("plans",)).root


class Translator:
    """Makes `support`, `plans` and `warnings`.

    Args:
        settings: They hold the tables.
        plans: Every other plan, by its name.
        facts: The first part of the name of every other fact and value.
        slots: The names of the case frame's slots.
        built_in: The language's own statements and functions.
        tables: For {columns}, besides those that were shipped.
    """

    def __init__(
        self,
        settings: Settings,
        plans: Mapping[str, Signature],
        facts: Collection[str],
        slots: Collection[str],
        built_in: Collection[str],
        tables: Tables,
    ) -> None:
        self._settings, self._plans, self._facts, self._slots = settings, plans, facts, slots
        self._given, self._reserved = rule_tables(settings), (*plans, *built_in)
        self.support = Translation()
        """What the tables need declared, and no warning should be given of."""
        self.plans = Translation()
        self.warnings: list[str] = []
        self._own = {
            name: self._own_plan(name, ("plans", file, "plan", name), plan)
            for file, given in self._given.items()
            for name, plan in given.plan.items()
            if name not in released()["files"].get(file, ())
        }
        commands = [n for f in self._given.values() for n, plan in f.plan.items() if plan.command]
        commands += [name for name, plan in plans.items() if "@command" in plan.header]
        self._tables = {"commands": [{"command": name} for name in dict.fromkeys(commands)]}
        self._tables |= released()["tables"] | dict(tables)
        self._taken = {name.partition(".")[0] for name in self._own_facts()} & {*facts}
        self._defined: dict[str, tuple[Key, str]] = {}
        self._tested: set[str] = set()
        self._counted: set[str] = set()
        self._set: dict[str, Key] = {}
        for file, given in self._given.items():
            self._file(file, given)
        self._declare()

    def _file(self, file: str, given: PlanFile) -> None:
        shipped = released()["files"].get(file, ())

        def changed(name: str, value: object) -> bool:
            return digest(file, name, value) not in released()["digests"]

        for table in ("signs", "counters"):
            for name, value in getattr(given, table).items():
                if changed(name, value):
                    self._define(("plans", file, table, name), value, edits=name in shipped)
        if given.reflexes and changed("reflexes", [rule.written for rule in given.reflexes]):
            key = "plans", file, "reflexes"
            name = "attend" if file == "obey" else f"reflexes_{len(self.plans.lines)}"
            self._write(key, "@reflex", f"def {name}():", "    if False: pass")
            self._rules(key, given.reflexes, "reflex", "    elif ", ())
        for name, plan in given.plan.items():
            steps = {step: [rule.written for rule in rules] for step, rules in plan.steps.items()}
            edited = [step for step in steps if changed(f"{name}.{step}", steps[step])]
            if name not in shipped:
                self._plan(("plans", file, "plan", name), plan.steps, self._header(name, plan))
            elif edited:
                self._edit(("plans", file, "plan", name), plan, edited)

    # Names

    def _own_plan(self, name: str, key: Key, plan: Plan) -> str:
        """A user's plan keeps clear of ours, which go on calling their own."""
        if not plan.steps:
            raise InputError(f"{self._settings.locate(*key)}: a plan needs at least one step")
        self._note_override(key, "plan")
        plain = re.sub(r"\W|^(?=\d)", "_", name)
        return f"{plain}_of_table" if name in (*self._reserved, *keyword.kwlist) else plain

    def _note_override(self, key: Key, kind: str) -> None:
        if any(key[-1] in listed for listed in released()["files"].values()):
            self._warn(key, f"overrides the shipped {kind} {key[-1]!r}; rename it to have both")

    def _fact(self, name: str) -> str:
        """The same for a fact, a derived fact or a counter."""
        return f"table.{name}" if name.partition(".")[0] in self._taken else name

    def _own_facts(self) -> Iterator[str]:
        for file, given in self._given.items():
            for table in ("signs", "counters"):
                for name in getattr(given, table):
                    if name not in released()["files"].get(file, ()):
                        self._note_override(("plans", file, table, name), "name")
                        yield from () if "." in name and self._is_shared(name) else [name]
            steps = [
                given.reflexes,
                *(s for plan in given.plan.values() for s in plan.steps.values()),
            ]
            listed = [
                *given.facts,
                *(n for rules in steps for rule in rules for n in names(rule.set)),
            ]
            was_derived = {name for each in released()["files"].values() for name in each}
            yield from (n for n in listed if not self._is_shared(n) and n not in was_derived)

    def _is_shared(self, name: str) -> bool:
        return name.partition(".")[0] in (*SHARED, *self._slots)

    def _condition(self, text: str) -> str:
        self._tested |= {name for name, _ in terms(text)}
        tests = [f"{'' if on else 'not '}fact[{self._fact(name)!r}]" for name, on in terms(text)]
        return " and ".join(tests) or "True"

    def _define(self, key: Key, value: int | list[str], edits: bool = False) -> None:
        """A counter, or a derived fact."""
        name, is_counter = str(key[-1]), isinstance(value, int)
        with self._at(key):
            if name in self._defined:
                raise InputError("another file defines it")
            if edits and (name.upper() if is_counter else name) not in self._facts:
                raise InputError(f"the shipped plans no longer use {name!r}; {REWRITE}")
            if edits and is_counter:
                self._write(key, f"{name.upper()} = {value}")
            if isinstance(value, int):
                self._defined[name] = key, f"fact[{self._fact(name)!r}]: counter({value})"
                return
            options: dict[str, list[str]] = {}
            for option in value:
                for filled, text in expand([name, option], self._tables):
                    options.setdefault(filled, []).append(self._condition(text))
        for filled, tests in options.items():
            self._defined[filled] = (
                key,
                f"fact[{self._fact(filled)!r}] = bool({' or '.join(tests)})",
            )

    def _declare(self) -> None:
        """Add what was shipped and is used. Only what seems unused is left open to a warning."""
        for name, value in (
            *reversed(released()["signs"].items()),
            *released()["counters"].items(),
        ):
            copies = self._copies(name)
            if copies & (self._tested | self._counted) and not copies & {
                *self._defined,
                *self._set,
            }:
                self._define(("plans", "", "", name), value)
        for name, (key, _) in self._defined.items():
            if key[2] == "counters" and name in self._tested - self._counted:
                self._warn(key, f"the counter {name!r} never fills; give a rule count = {name!r}")
        for given in self._given.values():
            self._tested |= {name for text in given.watched for name in self._copies(text)}
            self._set |= {
                n: ("plans", "", "", n) for text in given.facts for n in self._copies(text)
            }
        latches = {
            name: (key, f"fact[{self._fact(name)!r}]: latch") for name, key in self._set.items()
        }
        for name, (key, line) in (latches | self._defined).items():
            written = str(key[-1])  # one copy in use is enough
            if not key[1] or self._copies(written) & self._tested or self._is_shared(name):
                self.support.lines.append(line)
            else:
                self._write(key[:-1] if name not in self._defined else key, line)
                self._tested.add(name)

    def _copies(self, text: str) -> set[str]:
        return {filled for (filled,) in expand([text], self._tables)}

    # Plans

    def _header(self, name: str, plan: Plan) -> str:
        done = f"I did {name.replace('_', ' ')}"
        mark = f"@command(act={name!r}, done={done!r})\n" if plan.command else ""
        return f"{mark}def {self._own[name]}():"

    def _edit(self, key: Key, plan: Plan, edited: list[str]) -> None:
        """Change a shipped plan, as far as the steps that are named still stand."""
        name, data = str(key[-1]), released()
        kept = PlanFile.model_validate({"plan": {name: {"steps": data["steps"].get(name, {})}}})
        steps = kept.plan[name].steps | plan.steps
        firsts = [s for s in steps if f"{name}.{s}" in data["first_steps"].split() or s == "start"]
        ours = self._plans.get(RENAMED.get(name, name))
        if not (ours and ours.replaceable and firsts):
            with self._at((*key, "steps", edited[0])):
                raise InputError(f"the step {edited[0]!r} of the plan {name!r} is gone; {REWRITE}")
        self._plan(key, {firsts[0]: []} | steps, ours.header, edited)

    def _plan(
        self,
        key: Key,
        steps: Mapping[str, list[Rule]],
        header: str,
        edited: list[str] | None = None,
    ) -> None:
        reached = list(steps)[:1]
        self._write(key, *header.split("\n"), f"    step = {reached[0]!r}", "    while True:")
        self._write(key, "        if False: pass")
        for step in reached:
            at, start = (*key, "steps", step), f"        elif step == {step!r} and "
            about = f"plan {key[-1]}, step {step}, rule"
            later = self._rules(at, steps[step], about, start, steps)
            reached += [then for then in later if then not in reached]
        for step in (
            s for s in (steps if edited is None else edited) if s not in reached and steps[s]
        ):
            cure = suggest(step, reached) or f"; give a rule then = {step!r}"
            cure = (
                "; then = 'end' ends the plan, so give it another name" if step == "end" else cure
            )
            self._warn(
                (*key, "steps", step), f"nothing reaches this step from {reached[0]!r}{cure}"
            )

    def _rules(
        self, key: Key, rules: list[Rule], about: str, start: str, steps: Collection[str]
    ) -> list[str]:
        """Write a line for each copy of each rule, and return the steps that they lead to."""
        later: list[str] = []
        earlier: list[tuple[int, set[tuple[str, bool]]]] = []
        for number, rule in enumerate(rules, start=1):
            with self._at(at := (*key, number - 1)):
                copies = rule.copies(self._tables)
                for written in names(rule.set):
                    for name in sorted(self._copies(written)):
                        self._set.setdefault(name, (*at, "set", written))
                for copy in copies:
                    later += [] if copy.then in ("", "end") else [self._step(copy.then, key, steps)]
                    keys = (k if v is True else f"{k} {v}" for k, v in copy.written.items())
                    line = (
                        f"{start}{self._condition(copy.when)}: {self._effects(copy, bool(steps))}"
                    )
                    self._write(at, line, about=f"{about} {number}: {'; '.join(keys) or 'nothing'}")
            conditions = [{*terms(copy.when)} for copy in copies]
            if conditions and all(c & {(name, not on) for name, on in c} for c in conditions):
                name = min(name for name, on in conditions[0] if (name, not on) in conditions[0])
                self._warn(at, f"never fires, as it wants {name!r} both on and off; drop one")
            elif conditions and all(any(e <= c for _, e in earlier) for c in conditions):
                rival = next(n for n, e in earlier if e <= conditions[0])
                self._warn(
                    at, f"never fires, as rule {rival} applies whenever it does; put it earlier"
                )
            earlier += [(number, condition) for condition in conditions]
        return list(dict.fromkeys(later))

    def _step(self, step: str, key: Key, steps: Collection[str]) -> str:
        if step not in steps:
            if steps and key[3] in released()["files"].get(key[1], ()):
                raise InputError(
                    f"there is no step {step!r}: that of {key[3]!r} is gone; {REWRITE}"
                )
            raise InputError(f"there is no step {step!r}{suggest(step, [*steps, 'end'])}")
        return step

    def _effects(self, rule: Rule, in_plan: bool) -> str:
        if rule.do and (rule.say or rule.report):
            raise InputError("a rule may move or speak, but not both")
        if rule.report:
            return f"report({rule.report!r}, {rule.say!r})"
        self._counted |= {*names(rule.count), *(name for name, _ in terms(rule.clear))}
        cleared = ", ".join(f"{'' if on else 'not '}{self._fact(n)}" for n, on in terms(rule.clear))
        listed = [[*map(self._fact, names(text))] for text in (rule.set, rule.count)]
        effects = [f"change({listed[0]}, [{cleared!r}], {listed[1]})"]
        if rule.then not in ("", "end"):
            effects.append(f"step = {rule.then!r}")
        if rule.do:
            effects.append(f"do({rule.do!r}, {rule.times}, {not rule.blind})")
        elif rule.say:
            effects.append(f"say({rule.say!r})")
        elif not rule.call or (in_plan and (rule.set or rule.clear)):
            effects.append("wait()")
        effects += [self._call(rule.call)] if rule.call else []
        return "; ".join(effects + ["return"] * (rule.then == "end"))

    def _call(self, name: str) -> str:
        if name in self._own:
            return f"{self._own[name]}()"
        adapted = f"{name}_for_tables"
        name = adapted if adapted in self._plans else name
        if name not in self._plans:
            if any(name in listed for listed in released()["files"].values()):
                raise InputError(f"the plan {name!r} is gone; {REWRITE}")
            known = [
                plan for plan in (*self._own, *self._plans) if not plan.endswith("_for_tables")
            ]
            raise InputError(f"there is no plan {name!r}{suggest(name, known)}")
        given = (
            f"{parameter}=fact[{parameter!r}] or {default}"
            for parameter, default in self._plans[name].arguments.items()
            if parameter in (*self._slots, *self._facts)
        )
        return f"{name}({', '.join(given)})"

    # Output

    def _write(self, key: Key, *lines: str, about: str = "") -> None:
        for line in lines:
            self.plans.lines.append(line)
            shown = about and f"{self._settings.source(*key)}: {about}"
            self.plans.origins[len(self.plans.lines)] = self._settings.locate(*key), shown

    def _warn(self, key: Key, text: str) -> None:
        self.warnings.append(f"{self._settings.locate(*key)}: {text}")

    @contextmanager
    def _at(self, key: Key) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._settings.locate(*key)}: {error}") from None


def support_plans() -> str:
    """The plans through which tables call the shipped ones."""
    return Path(__file__).with_name("rule_tables.plan").read_text("utf-8")

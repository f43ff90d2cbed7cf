"""Read the planner's settings, so that what a user wrote for release 1.0.0 still builds.

A user's plan, sign, counter or fact may have a name that has since been shipped. The name is then
the user's, and the shipped plans keep their own under another.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cabot_common.files import Settings
from subsystems.planning.language import (
    Plan,
    PlanFile,
    PlanFiles,
    PlanningConfig,
    Rule,
    all_tables,
    expand,
    names,
)

Key = tuple[str | int, ...]

# The plans, signs and counters of release 1.0.0. To define one a second time is an error.
RELEASED = """
approach ask_after ask_before ask_see ask_where before blame centre consult_map explore face find
go go_round inspect leave_corridor next_room obey praise reach_door recall_and_tell review
stand_aside stop survey tell travel turn walk

aim.{where} at_doorway at_the_way_on centre.centred door_in_view idle in_view.{kind} named.{kind}
obstacle rounds_to_five rounds_to_ten shapeless_in_view something_to_tell target_in_view
target_on.{side} unknown_ahead unknown_in_view

aside awaiting_reinforcement clearing finding foot inspecting inspections map_wait metre passing
quarter_turn retries rooms_passed shuffles standing_aside strides vantage_points veering whole_turn
"""
SET_ASIDE = "_shipped"
"""The ending of the name under which the shipped plans keep their own."""
KINDS = {"plan": "plan", "signs": "sign", "counters": "counter", "set": "fact"}


class Plans(NamedTuple):
    """The files of plans, and a warning at the key of each override."""

    files: PlanFiles
    overrides: list[tuple[Key, str]]


def read_config(settings: Settings) -> PlanningConfig:
    """The section `planning`. A user's list of a slot's values adds to the shipped one."""
    config, shipped = (it.get("planning", PlanningConfig) for it in (settings, Settings()))
    slots = {
        slot: list(dict.fromkeys([*values, *shipped.slots.get(slot, ())]))
        for slot, values in config.slots.items()
    }
    return config.model_copy(update={"slots": slots})


def read_plans(settings: Settings) -> Plans:
    """The section `plans`, with the shipped names that a user has taken changed."""
    files = settings.get("plans", PlanFiles)
    users = {source for source, change in settings.changes if "plans" in change}
    if not users:
        return Plans(files, [])
    shipped = Settings().get("plans", PlanFiles).root
    defined = {
        (table == "plan", name): (table, file)
        for file, plans in shipped.items()
        for table, name, _ in _definitions(file, plans)
    }
    taken: dict[tuple[bool, str], tuple[Key, str]] = {}
    for file, plans in files.root.items():
        for table, name, key in _definitions(file, plans):
            its_table, its_file = defined.get((table == "plan", name), (table, file))
            edits = its_table == table and (its_file == file or table == "set")
            if not edits and name not in RELEASED.split() and settings.source(*key) in users:
                text = f"overrides the {KINDS[its_table]} {name!r} of configs/plans/{its_file}.toml"
                taken[table == "plan", name] = key, f"{text}; choose another name to have both"

    plan_names = {name: name + SET_ASIDE for is_plan, name in taken if is_plan}
    fact_names = {name: name + SET_ASIDE for is_plan, name in taken if not is_plan}
    for file, original in shipped.items():
        files.root[file] = _rename(files.root[file], original, plan_names, fact_names)
    return Plans(files, list(taken.values()))


def shipped_facts(settings: Settings, plans: PlanFile) -> list[str]:
    """The facts that the shipped plans set. They remain if a user replaces the rules that do."""
    if not settings.changes:
        return []
    shipped = Settings()
    written = read_plans(shipped).files.merged()
    tables = all_tables(read_config(shipped), written, settings)
    patterns = {name for table, name, _ in _definitions("", written) if table == "set"}
    facts = [name for pattern in sorted(patterns) for (name,) in expand([pattern], tables)]
    taken = {*plans.signs, *plans.counters}
    return [name + SET_ASIDE if name in taken else name for name in facts]


def _definitions(file: str, plans: PlanFile) -> Iterator[tuple[str, str, Key]]:
    """The table, name and key of each plan, sign and counter, and of each fact that is set."""
    for table in ("plan", "signs", "counters"):
        for name in getattr(plans, table):
            yield table, name, ("plans", file, table, name)
    lists: dict[Key, list[Rule]] = {("plans", file, "reflexes"): plans.reflexes}
    for name, plan in plans.plan.items():
        lists |= {("plans", file, "plan", name, "steps", at): it for at, it in plan.steps.items()}
    for key, rules in lists.items():
        yield from (("set", name, key) for rule in rules for name in names(rule.set))


def _rename(
    file: PlanFile, shipped: PlanFile, plans: dict[str, str], facts: dict[str, str]
) -> PlanFile:
    """A file with new names in whatever of it was shipped. What the user added stays as it is."""

    def listed(text: str) -> str:
        terms = (term.rpartition(" ") for term in names(text))
        return ", ".join(negation + space + facts.get(it, it) for negation, space, it in terms)

    def rules(written: list[Rule], original: list[Rule] | None) -> list[Rule]:
        if written != original:
            return written
        return [
            rule.model_copy(
                update={it: listed(getattr(rule, it)) for it in ("when", "set", "clear", "count")}
                | {"call": plans.get(rule.call, rule.call)}
            )
            for rule in written
            if not {f"act.{name}" for name in plans}.intersection(names(rule.when))
        ]

    reflexes = rules(file.reflexes, shipped.reflexes)
    renamed = PlanFile(reflexes=reflexes, facts=file.facts, watched=file.watched)
    for name, conditions in file.signs.items():
        ours = name in shipped.signs
        renamed.signs[listed(name) if ours else name] = [*map(listed if ours else str, conditions)]
    for name, limit in file.counters.items():
        renamed.counters[listed(name) if name in shipped.counters else name] = limit
    for name, plan in file.plan.items():
        if name in shipped.plan:
            original = shipped.plan[name].steps
            steps = {step: rules(it, original.get(step)) for step, it in plan.steps.items()}
            plan = Plan(command=plan.command and name not in plans, steps=steps)
            name = plans.get(name, name)
        renamed.plan[name] = plan
    return renamed

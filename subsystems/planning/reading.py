"""Gather an agent's plans from its packs and its user's files, and compile them."""

import ast
from typing import Any

from pydantic import BaseModel, Field

from cabot_common.files import Settings
from cabot_common.legacy.plans import Signature, Translator, rule_tables, support_plans
from subsystems.declared import body_of, slots_of
from subsystems.planning.config import PlanningConfig
from subsystems.planning.facts import OWN
from subsystems.planning.language.compiler import compile_plans
from subsystems.planning.language.expressions import Setting
from subsystems.planning.language.flow import STATEMENTS
from subsystems.planning.language.program import FUNCTIONS, Plan, Program, Source
from subsystems.planning.language.rules import Compiled

_compiled: dict[object, Compiled] = {}


class _Capacity(BaseModel):
    """All that plans need of the map's settings."""

    rooms: int = Field(ge=2, le=64)


def read_sources(settings: Settings) -> tuple[list[Source], list[str]]:
    """The plan files in order, and the warnings about any that had to be translated."""
    shipped, users = (
        [
            Source(file, text, is_shipped)
            for file, texts in layers
            for text in (texts.values() if isinstance(texts, dict) else ())
            if isinstance(text, str)
        ]
        for is_shipped, layers in (
            (True, settings.shipped_layers("plans")),
            (False, settings.users_layers("plans")),
        )
    )
    if not rule_tables(settings):
        return [*shipped, *users], []
    shipped.append(Source("rule_tables.plan", support_plans(), shipped=True))
    program, config = Program([*shipped, *users]), settings.get("planning", PlanningConfig)
    numbers = {"clause": _clauses(config), "rooms": range(2, _most_rooms(settings) + 1)}
    old = Translator(
        settings,
        {name: _signature(plan) for name, plan in program.plans.items()},
        {name.partition(".")[0] for name in (*program.facts, *program.derived)},
        slots_of(settings),
        (*STATEMENTS, *FUNCTIONS),
        {f"{name}s": [{name: str(n)} for n in each] for name, each in numbers.items()}
        | config.tables,
    )
    support = Source("rule tables", old.support.text, True, {})
    plans = Source("rule tables", old.plans.text, False, old.plans.origins)
    return [*shipped, support, plans, *users], old.warnings


def _signature(plan: Plan) -> Signature:
    marks = [f"@{ast.unparse(mark)}" for mark in plan.node.decorator_list]
    header = "\n".join([*marks, f"def {plan.name}({ast.unparse(plan.node.args)}):"])
    defaults = {name: ast.unparse(v) if v else None for name, v in plan.parameters.items()}
    return Signature(header, defaults, bool(plan.act) or not (defaults or plan.gives_value))


def _clauses(config: PlanningConfig) -> tuple[int, ...]:
    return tuple(range(1, config.clauses + 1))


def _most_rooms(settings: Settings) -> int:
    return settings.get("cognitive_map", _Capacity).rooms


def read_plans(settings: Settings) -> Compiled:
    """The agent's plans, compiled.

    Raises:
        InputError: For a mistake in them, with its file and line.
    """
    config, body = settings.get("planning", PlanningConfig), body_of(settings)
    sources = read_sources(settings)[0]
    constants: dict[str, Any] = {f"body.{name}": value for name, value in body.constants.items()}
    constants |= {"CLAUSES": _clauses(config), "MOST_ROOMS": _most_rooms(settings)}
    slots = slots_of(settings)
    # A user's command can be tried on the bench before it has any words.
    commands = Program(source for source in sources if not source.shipped).commands
    for slot, values in (config.slots | {"act": list(commands)}).items():
        slots[slot] = list(dict.fromkeys([*slots.get(slot, ()), *values]))
    parts = ["body", *settings.subsystems, *config.hears]
    parts = [part for part in dict.fromkeys(parts) if part != "planning"]
    setting = Setting(constants, slots, body.actions, parts, settings.packs, list(OWN))
    key = tuple(sources), repr(setting)
    if key not in _compiled:  # the build, its warnings and the trace each ask
        if len(_compiled) == 4:
            del _compiled[next(iter(_compiled))]
        _compiled[key] = compile_plans(Program(sources), setting)
    return _compiled[key]

"""Compiled plans do what Python would do with the same text."""

import random
from collections import Counter

from hypothesis import given, settings, strategies as st

from subsystems.planning.language.compiler import compile_plans
from subsystems.planning.language.expressions import Setting
from subsystems.planning.language.formulas import Atom, Some, terms
from subsystems.planning.language.program import Program, Source

SETTING = Setting({}, {"act": []}, ["tick"], ["body"], [], [])
START = """
begun: bool
shared: range(3)
@reflex
def start():
    global begun
    if not begun:
        begun = True
        main()
def main():
    try:
        result = plan_0(1)
        say(result)
    except Failure as reason:
        say(reason)
    report("done")
"""


def random_plans(rng):
    """Three plans, of which each may call the later ones."""

    def number():
        one, other = rng.choices(["a", "b", "shared", "1", "2"], k=2)
        return rng.choice([one, f"({one} + {other}) % 3", f"({one} if {test()} else {other})"])

    def test():
        one, other = rng.choices(
            ["body.x", "body.y", "not body.x", "a", "a == b", "shared < 2"], k=2
        )
        return rng.choice([one, f"{one} and {other}", f"({one} or {other})"])

    def block(plan, depth, looping):
        lines = [line for _ in range(rng.randint(1, 3)) for line in statement(plan, depth, looping)]
        return [f"    {line}" for line in lines]

    def statement(plan, depth, looping):
        def inner(loop=looping):
            return block(plan, depth + 1, loop)

        call = f"plan_{rng.randint(min(plan + 1, 2), 2)}({number()})"
        leave = rng.choice(
            [f"return {number()}", f"fail('why{plan}')", *["break", "continue"] * looping]
        )
        simple = [f"{rng.choice(['a', 'b', 'shared'])} = {number()}", f"a, b = b, {number()}"]
        simple += [f"say({number()})", "do('tick')", f"if {test()}: {leave}"]
        simple += [call, f"b = {call}", f"if {test()} and {call}: say('yes')"] * (plan < 2)
        match rng.randrange(8) if depth < 2 else None:
            case 0:
                return [f"if {test()}:", *inner(), "else:", *inner()]
            case 1:
                loop = rng.choice(
                    ["_ in range(2)", "_ in range(3)", "_ in range(a)", "_ in (1, 2)"]
                )
                return [f"for {loop}:", *inner(True), *(["else:", *inner()] * rng.randrange(2))]
            case 2:
                return ["try:", *inner(), "except Failure:", *inner()]
        return [rng.choice(simple)]

    heads = [[f"def plan_{n}(a):", "    global shared", "    b = 0"] for n in range(3)]
    return "\n".join(
        line for n in range(3) for line in (*heads[n], *block(n, 0, False), "    return b")
    )


class Failure(Exception):
    pass


def senses(done):
    """They change with each action, and only then."""
    bits = random.Random(done.count("tick")).getrandbits(2)
    return {"x": bool(bits & 1), "y": bool(bits & 2)}


def by_python(text):
    done = []

    def fail(reason):
        raise Failure(reason)

    body = type("Body", (), {"__getattr__": lambda _, name: senses(done)[name]})()
    names = {"say": lambda words: done.append(str(words)), "do": done.append, "fail": fail}
    exec(text, names := names | {"body": body, "shared": 0, "Failure": Failure})
    try:
        done.append(str(names["plan_0"](1)))
    except Failure as reason:
        done.append(str(reason))
    return done


def by_rules(plans):
    """What the Maes net does, a decision at a time."""
    done, latches, goals, counts = [], set(), set(), Counter()

    def holds(formula):
        if isinstance(formula, Atom):
            kind, _, name = formula.name.partition(" " if " " in formula.name else ".")
            if kind == "counter":
                return counts[name] >= plans.counters[name]
            return senses(done)[name] if kind == "body" else formula.name in latches
        if isinstance(formula, Some):
            return any(map(holds, formula.of))
        on, off = terms(formula)
        return all(map(holds, on)) and not any(map(holds, off))

    for _ in range(100_000):
        running = {plans.steps[goal].plan for goal in goals}
        steps = {g: plans.steps[g] for g in goals}
        steps = {g: step for g, step in steps.items() if not running & {*plans.callees[step.plan]}}
        ordered = sorted(steps.values(), key=lambda step: -len(step.fallbacks))
        rules = [*plans.reflexes, *(rule for step in ordered for rule in step.rules)]
        rule = next(rule for rule in rules if holds(rule.when))
        copies = [(name, on) for formula, name, on in rule.copies if holds(formula)]
        latches -= {*rule.clear, *(name for name, on in copies if not on)}
        latches |= {*rule.set, *(name for name, on in copies if on)}
        goals = goals - steps.keys() | {*rule.goals}
        counts = Counter({n: c for n, c in counts.items() if n not in rule.reset}) + Counter(
            rule.count
        )
        done += [*rule.act.moves, *rule.act.words]
        if rule.act.report:
            return done
    raise AssertionError("it never ends")


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_random_plans_do_what_python_does(seed):
    text = random_plans(random.Random(seed))
    plans = compile_plans(Program([Source("random.plan", START + text, shipped=True)]), SETTING)
    assert by_rules(plans) == by_python(text), text

"""What plans may say, but to no effect: facts never tested, steps never reached, hidden rules."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from cabot_common.files import suggest
from subsystems.planning.agenda import agenda_facts
from subsystems.planning.language import expand, names, terms
from subsystems.planning.listing import Listing, WrittenRule
from subsystems.planning.overrides import SET_ASIDE, Key

Finding = tuple[Key, str]
Heard = Callable[[str, bool], bool]
"""Whether another subsystem hears a fact or a sign, given whether a shipped file makes it."""
Condition = frozenset[tuple[str, bool]]
"""Names, each with whether it must be on."""


def plan_mistakes(listing: Listing, heard: Heard) -> Iterator[str]:
    """A line for each likely mistake, in plans that compile."""
    findings = [*listing.overrides, *_untested(listing, heard)]
    findings += [*_uncalled(listing), *_unreached(listing)]
    findings += [found for rules in listing.groups.values() for found in _hidden(rules)]
    return (f"{listing.settings.locate(*key)}: {text}" for key, text in findings)


def _untested(listing: Listing, heard: Heard) -> Iterator[Finding]:
    """Facts, signs and counters that nothing tests, and counters that nothing advances."""
    plans, tables = listing.merged, listing.tables
    rules = [rule for group in listing.groups.values() for rule in group]
    conditions = [copy.when for rule in rules for copy in rule.copies]
    for sign, alternatives in plans.signs.items():
        conditions += [filled for it in alternatives for _, filled in expand([sign, it], tables)]
    tested = {name for condition in conditions for side in terms(condition) for name in side}
    tested |= {*agenda_facts(listing.config.clauses)}  # by the agenda's circuit
    tested |= {name for written in plans.watched for (name,) in expand([written], tables)}
    users_files = {source for source, _ in listing.settings.changes}

    def unused(written: str, key: Key) -> bool:
        # One copy in use is enough: counting down sets `tens.0`, which no rule needs.
        copies = [name for (name,) in expand([written], tables)]
        if not copies or tested.intersection(copies):
            return False
        shipped = listing.settings.source(*key) not in users_files
        return not any(heard(name, shipped) for name in copies)

    facts = [(name, (*rule.key, "set")) for rule in rules for name in names(rule.rule.set)]
    idle = {name: key for name, key in reversed(facts) if unused(name, key)}
    in_use = {name for rule in rules for copy in rule.copies for name in names(copy.set)} - {*idle}
    for name, key in reversed(idle.items()):
        cure = suggest(name, sorted(in_use)) or "; test it in an `if`, or drop it"
        yield key, f"the fact {name!r} is set and never tested{cure}"
    for name in plans.signs:
        if unused(name, key := listing.key("signs", name)):
            yield key, f"the sign {name!r} is never tested; test it in an `if`, or drop it"
    counted = {name for rule in rules for copy in rule.copies for name in names(copy.count)}
    for name in plans.counters:
        key = listing.key("counters", name)
        if name not in tested:
            yield key, f"the counter {name!r} is never tested; end its loop with if = {name!r}"
        elif name not in counted:
            yield key, f"the counter {name!r} never fills; give a rule count = {name!r}"


def _uncalled(listing: Listing) -> Iterator[Finding]:
    """Plans that nothing calls. No plan calls itself, so every idle plan is under one of these."""
    rules = [rule for group in listing.groups.values() for rule in group]
    called = {copy.call for rule in rules for copy in rule.copies}
    for name, steps in listing.steps.items():
        if name not in called and any(steps.values()) and not name.endswith(SET_ASIDE):
            cure = f"; give a rule call = {name!r}, or the plan command = true"
            near = suggest(name, sorted(called - {""})).replace(";", ", or", 1)
            yield listing.key("plan", name), f"nothing calls this plan{cure}{near}"


def _unreached(listing: Listing) -> Iterator[Finding]:
    """Steps that no chain of `then` leads to, but for those that follow from one such."""
    for name, steps in listing.steps.items():
        leads = {
            step: {copy.then for rule in rules for copy in rule.copies} & steps.keys() - {"end"}
            for step, rules in steps.items()
        }
        first = next(iter(steps))
        reached = _reach(first, leads)
        accounted, targets = set(reached), set[str]().union(*leads.values())
        for step in sorted(steps, key=lambda step: step in targets):
            if step in accounted or not steps[step]:
                continue
            after = [it for it in steps if it in _reach(step, leads) - accounted - {step}]
            accounted |= {step, *after}
            also = f", nor {', '.join(map(repr, after))} after it" if after else ""
            plan = listing.key("plan", name)
            key = (*plan, "steps", step)
            cure = f"; give a rule then = {step!r}, or empty the step with []"
            if (editor := listing.settings.source(*plan)) != listing.settings.source(*key):
                also += f", as {editor} leaves the plan"
            elif near := suggest(step, sorted(reached)):
                cure += near.replace(";", ", or", 1)
            if step == "end":
                cure = "; then = 'end' ends the plan, so give the step another name"
            yield key, f"nothing reaches this step from {first!r}{also}{cure}"


def _reach(start: str, leads: Mapping[str, Collection[str]]) -> set[str]:
    reached = [start]
    for step in reached:
        reached += [it for it in leads[step] if it not in reached]
    return set(reached)


def _hidden(rules: Sequence[WrittenRule]) -> Iterator[Finding]:
    """Rules that never fire: their condition cannot hold, or an earlier one holds as well."""
    earlier: list[tuple[WrittenRule, Condition]] = []
    for rule in rules:
        conditions = [_condition(copy.when) for copy in rule.copies]
        possible = [it for it in conditions if not _opposite(it) & it]
        if conditions and not possible:
            name = min(_opposite(conditions[0]) & conditions[0])[0]
            yield rule.key, f"never fires, as it wants {name!r} both on and off; drop one"
        elif possible and all(_covered(it, [c for _, c in earlier]) for it in possible):
            by = next((other for other, it in earlier if it <= possible[0]), None)
            rival = f"rule {by.number}" if by else "one of the rules before it"
            if by and by.key[:-1] != rule.key[:-1]:
                rival = f"reflex {by.number} of plans.{by.key[1]}"
            yield rule.key, f"never fires, as {rival} applies whenever it does; put it earlier"
        earlier += [(rule, it) for it in possible]


def _condition(text: str) -> Condition:
    on, off = terms(text)
    return frozenset([*((name, True) for name in on), *((name, False) for name in off)])


def _opposite(condition: Condition) -> Condition:
    return frozenset((name, not on) for name, on in condition)


def _covered(given: Condition, others: Iterable[Condition]) -> bool:
    """Whether one of the others must hold whenever `given` does."""
    excluded = _opposite(given)
    rests = [other - given for other in others if not other & excluded]
    if not all(rests):
        return True
    wanted: Condition = frozenset().union(*rests)
    # A name that is wanted only one way can always be the other way, and so need not be tried.
    contested = wanted & _opposite(wanted)
    rests = [rest for rest in rests if rest <= contested]
    if not rests:
        return False
    name = min(rests[0])[0]
    return all(_covered(frozenset([(name, on)]), rests) for on in (True, False))

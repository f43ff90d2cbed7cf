"""What a subsystem may know of the rest of its agent, as it is built."""

from cabot_common.body import Body, Declaration
from cabot_common.files import InputError, Settings
from cabot_common.files.merging import merge


def body_class(settings: Settings) -> type[Body]:
    """The class that the agent's file names."""
    found = settings.find(settings.agent.config.body, "agent", "body")
    if not (isinstance(found, type) and issubclass(found, Body)):
        where = settings.locate("agent", "body")
        raise InputError(f"{where}: is no body; name a subclass of cabot.body.Body")
    return found


def body_of(settings: Settings) -> Declaration:
    """The senses, actions and constants of the agent's body."""
    return body_class(settings).declare(settings)


def has_all_packs(settings: Settings) -> bool:
    """Whether none of our packs is left out, so that each of their rules and ports has a use."""
    return {*settings.packs} >= {*Settings().packs}


def slots_of(settings: Settings) -> dict[str, list[str]]:
    """The values of each slot of a case frame, `act` among them, as the parser offers them."""
    shipped, users = settings.shipped_layers("grammar"), settings.users_layers("grammar")
    tables = ("verb_slots", "noun_slots", "clauses")
    # A user's clause may take the place of ours, but our plan still listens for the act.
    ours = merge("grammar", shipped).get("clauses", {})
    grammar = merge("grammar", [*shipped, ("", {table: {} for table in tables})], users)
    clauses = [*ours.values(), *grammar["clauses"].values()]
    slots = {"act": [clause.get("act", "") for clause in clauses if isinstance(clause, dict)]}
    slots |= grammar["verb_slots"] | grammar["noun_slots"]
    return {slot: _names(values) for slot, values in slots.items()}


def _names(values: object) -> list[str]:
    text = " ".join(map(str, values)) if isinstance(values, list) else str(values)
    return list(dict.fromkeys(text.replace(",", " ").split()))

"""Turn pydantic's findings into one line that gives the field, the rule and the value."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cabot_common.files.errors import FieldError, FieldPath, quote, suggest

_RULES = {
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "string_type": "must be text in quotes",
    "string_too_short": "must not be empty",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "greater_than": "must be more than {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be less than {lt}",
    "less_than_equal": "must be at most {le}",
    "value_error": "{error}",
}


def explain(
    error: ValidationError, data: Any, choices: Mapping[FieldPath, list[str]]
) -> FieldError:
    """Pick the finding to mend first. `choices` holds the names that each place allows."""
    # A newer format explains everything else, and a misspelt key explains a missing one.
    found = min(
        error.errors(),
        key=lambda found: (found["loc"] != ("format",), found["type"] != "extra_forbidden"),
    )
    at, value, context = _place(found, data), found["input"], found.get("ctx", {})
    match found["type"]:
        case "value_error" if isinstance(cause := context["error"], FieldError):
            return FieldError((*at, *cause.field), str(cause))
        case "value_error" if isinstance(value, dict):  # a rule about a whole table
            return FieldError(at, str(context["error"]))
        case "extra_forbidden":
            known = choices.get(at[:-1], [])
            hint = suggest(str(at[-1]), known) or (known and f"; the keys are {', '.join(known)}")
            return FieldError(at, f"is not a known key{hint or ''}")
        case "missing" if isinstance(at[-1], int):
            return FieldError(at[:-1], f"needs more values than {quote(value)}")
        case "missing":
            return FieldError(at, "is missing")
        case "list_type" | "tuple_type" if _has_tables([value]) and _heading(at):
            return FieldError(at, f"must be a list: write [[{_heading(at)}]], with double brackets")
        case "model_type" | "dict_type" if _has_tables(value) and _heading(at):
            return FieldError(at, f"must be a table: write [{_heading(at)}], with single brackets")
        case "too_short":
            return FieldError(at, f"needs at least {context['min_length']}, not {len(value)}")
        case "too_long":
            return FieldError(at, f"takes at most {context['max_length']}, not {len(value)}")
    hint = suggest(value, choices.get(at, [])) if isinstance(value, str) else ""
    if at and isinstance(at[-1], int) and not isinstance(value, dict | list):
        at = at[:-1]  # the value itself shows which item is meant
    return FieldError(at, f"{_rule(found)}, not {quote(value)}{hint}")


def name_field(at: FieldPath) -> str:
    """Write a place in a file as a user counts: `retina.threshold`, or `room #2, size`."""
    text = ""
    for before, part in zip((None, *at), at, strict=False):
        if isinstance(part, int):
            text += f" #{part + 1}"
        else:
            text += "" if before is None else ", " if isinstance(before, int) else "."
            text += part if part.isprintable() and len(part) <= 60 else quote(part)
    return text


def _has_tables(value: Any) -> bool:
    """Whether it is a list of tables. One that holds only x and y was meant as a place."""
    first = value[0] if isinstance(value, list) and value else None
    return isinstance(first, dict) and first.keys() != {"x", "y"}


def _heading(at: FieldPath) -> str:
    """The heading of the table at this place; empty within a list."""
    return name_field(at) if all(isinstance(part, str) for part in at) else ""


def _rule(found: ErrorDetails) -> str:
    if found["type"] in _RULES:
        context = found.get("ctx", {})
        short = {key: f"{v:g}" if isinstance(v, float) else v for key, v in context.items()}
        return _RULES[found["type"]].format(**short)
    _, should, rule = found["msg"].partition(" should ")
    return f"must {rule}" if should else found["msg"]


def _place(found: ErrorDetails, data: Any) -> FieldPath:
    """Follow a finding's location through the data, leaving out pydantic's labels for unions."""
    at: list[str | int] = []
    for part in found["loc"]:
        with suppress(LookupError, TypeError):
            data = data[part]
            at.append(part)
    return (*at, found["loc"][-1]) if found["type"] == "missing" else tuple(at)

"""Subnets as a user names them, in a flag or a file."""

from collections.abc import Iterable

from cabot import Network
from cabot_common.files import InputError, suggest


def named_subnets(net: Network, names: Iterable[str], flag: str) -> set[str]:
    """The subnets that a flag names."""
    found: set[str] = set()
    for name in names:
        try:
            found |= net.find([name])
        except (KeyError, ValueError) as error:
            listed = f"; choose from {', '.join(net.parts)}, or a subnet that `describe` lists"
            hint = suggest(name, [*net.parts, *net.subnets]) or listed
            raise InputError(f"{flag}: no part or subnet is named {name!r}{hint}") from error
    return found

"""Subnets as a user names them, in a flag or a file."""

from collections.abc import Iterable

from cabot import Network
from cabot_common.files import InputError


def named_subnets(net: Network, names: Iterable[str], flag: str) -> set[str]:
    """The subnets that a flag names."""
    try:
        return net.find(names)
    except (KeyError, ValueError) as error:
        raise InputError(f"{flag}: {error.args[0]}") from error

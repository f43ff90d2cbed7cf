"""`node`: run a Ray node, until Ctrl-C, that contacts nothing but its own cluster."""

import argparse
import ipaddress
import re

LABEL_WORD = r"[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?"  # what Ray allows
DEFAULT_PORT = 6379


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ip",
        required=True,
        type=ipaddress.ip_address,
        help="this machine's address, as the other machines reach it",
    )
    role = parser.add_mutually_exclusive_group()
    role.add_argument(
        "--join", metavar="HOST:PORT", help="the head's address (default: be the head)"
    )
    role.add_argument(
        "--port", type=port, default=DEFAULT_PORT, help=f"the head's port (default {DEFAULT_PORT})"
    )
    parser.add_argument(
        "--label",
        action="append",
        type=label,
        default=[],
        metavar="KEY=VALUE",
        help="a label for --placement to ask for; repeatable",
    )


def run(args: argparse.Namespace) -> int:
    from cabot.cluster.ray_node.addresses import serve_node

    def print_address(address: str) -> None:
        print(
            f"This node is up. The cluster's address is {address}; Ctrl-C ends the node.",
            flush=True,
        )

    serve_node(str(args.ip), args.port, args.join, dict(args.label), print_address)
    raise RuntimeError("this node has stopped: it lost its head, or one of Ray's processes died")


def port(text: str) -> int:
    """A TCP port."""
    if not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text}: must be from 1 to 65535")
    return int(text)


def label(text: str) -> tuple[str, str]:
    """KEY=VALUE."""
    key, _, value = (word.strip() for word in text.partition("="))
    if not all(re.fullmatch(LABEL_WORD, word, re.ASCII) for word in (key, value)):
        raise argparse.ArgumentTypeError(
            f"{text!r}: must be KEY=VALUE, each of letters and digits with any of . _ - within"
        )
    return key, value

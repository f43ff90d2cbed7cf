"""`node`: run a Ray node, until Ctrl-C, that contacts nothing but its own cluster."""

import argparse
import re

from cabot_common.resources import most_jobs
from launch.commands.flags import at_least

LABEL_WORD = r"[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?"  # what Ray allows
DEFAULT_PORT = 6379
LOOPBACK = "127.0.0.1", "::1"  # the only addresses to which Ray keeps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ip",
        required=True,
        help="this machine's address or name, as the other machines reach it",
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
    parser.add_argument(
        "--cpus",
        type=at_least(0),
        default=most_jobs(),
        metavar="N",
        help="how many runs of a sweep it takes at once (one to a core, if they fit in memory)",
    )


def run(args: argparse.Namespace) -> int:
    from cabot.cluster.ray_node.node import serve_node
    from cabot_common.files import InputError
    from cabot_common.links import LinkError, ip_address, is_loopback
    from launch.console.terminal import notify

    try:
        ip = ip_address(args.ip.strip())
    except LinkError as error:
        raise InputError(f"--ip: {error}") from error
    if ip in ("0.0.0.0", "::"):
        raise InputError(f"--ip {args.ip}: give the one address at which the others reach it")

    def print_address(address: str) -> None:
        if ip not in LOOPBACK:
            notify(
                f"note: Ray cannot listen on {ip} alone: its ports are open on every interface of "
                "this machine. If one of those is not to be trusted, use a firewall, or "
                "--ip 127.0.0.1 if no other machine is to join"
            )
        if is_loopback(ip) and not is_loopback(args.ip.strip()):
            notify(f"note: {args.ip} stands for {ip} here, which no other machine can reach")
        print(
            f"This node is up. The cluster's address is {address}; Ctrl-C ends the node.",
            flush=True,
        )

    serve_node(ip, args.port, args.join, dict(args.label), args.cpus, print_address)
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

"""`python -m world`: serve one run of a launcher, which may be on another machine."""

import argparse
import os
import sys
from pathlib import Path

from cabot_common.system import when_input_ends

EXAMPLE = """\
example, to show the window on this desktop while the agent runs elsewhere:
  here:   python -m world --listen 192.0.2.7:5555 --ticket world.ticket
  there:  python -m launch cabot3 --world-ticket world.ticket   (after copying the file)"""


def main() -> int:
    """Serve until the launcher says to quit. Exit statuses are those of `python -m launch`."""
    args = _parser().parse_args()
    if args.ticket is None:
        when_input_ends(lambda: os._exit(0))

    import world.render.eye  # noqa: F401 - loaded now, while the launcher builds its network
    from cabot_common.files import InputError
    from cabot_common.links import LinkError
    from world.remote.server import Server

    try:
        server = Server(*args.listen)
        if args.ticket is None:
            print(server.ticket.as_toml(), flush=True)
        else:
            server.ticket.save(args.ticket)
            print(f"Waiting at {server.ticket.address} for {args.ticket}", file=sys.stderr)
        if not server.run():
            print("error: the launcher has ended, or its link is cut", file=sys.stderr)
            return 1
    except (InputError, LinkError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m world",
        description="Serve CABot3's world. `python -m launch cabot3` starts one by itself.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--listen",
        type=_address,
        default="127.0.0.1:0",
        metavar="HOST:PORT",
        help="this machine's address as the launcher sees it (default: loopback, any port)",
    )
    parser.add_argument(
        "--ticket",
        type=Path,
        metavar="FILE",
        help="write the address and this run's keys here; without it, print them and end when"
        " standard input closes",
    )
    return parser


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise argparse.ArgumentTypeError(f"write HOST:PORT, like 192.0.2.7:5555, not {text!r}")
    if host in ("*", "0.0.0.0", "[::]"):
        raise argparse.ArgumentTypeError(f"the ticket needs one IP address, not {host!r}")
    return host, int(port)

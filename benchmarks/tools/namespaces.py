"""Stand-ins for separate machines: Linux network namespaces, cut off from every real network."""

import fcntl
import os
import select
import struct
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
NODE_SECONDS = 120


def isolated(command: Sequence[str]) -> list[str]:
    """The command that runs this one in a new namespace, with nothing but loopback."""
    as_root = ["--map-root-user"] if os.geteuid() else []
    start = 'PATH="$PATH:/usr/sbin:/sbin"; ip link set lo up && exec "$@"'
    return ["unshare", "--net", *as_root, "sh", "-c", start, "sh", *command]


@cache
def obstacle() -> str | None:
    """Why namespaces cannot be made and wired here, if they cannot."""
    trial = "ip link add name a0 type veth peer name b0 && ip link add name br0 type bridge"
    trial += " && ip tuntap add mode tun name t0 && command -v nsenter"
    try:
        done = subprocess.run(isolated(["sh", "-c", trial]), capture_output=True, timeout=30)
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"cannot make network namespaces: {error}"
    return f"cannot make network namespaces: {done.stderr.decode()}" if done.returncode else None


def ip(words: str, within: Sequence[str] = ()) -> None:
    """Run `ip`, here or within another namespace."""
    subprocess.run([*within, "ip", *words.split()], check=True, timeout=30)


def tunnel(name: str) -> int:
    """Make a device whose packets are read from, and written to, the file that is returned."""
    file = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(file, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI))
    return file


@contextmanager
def namespace() -> Iterator[tuple[int, list[str]]]:
    """Yield the process that holds a new namespace, and the words that run a command in it."""
    command = isolated(["sh", "-c", "echo; exec cat"])
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        _await_line(holder)
        yield holder.pid, ["nsenter", f"--target={holder.pid}", "--net"]


@contextmanager
def running(command: Sequence[str], **options: object) -> Iterator[subprocess.Popen[bytes]]:
    """Run a server until the block ends."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as server:  # type: ignore[call-overload]
        try:
            yield server
        finally:
            server.terminate()


@contextmanager
def node(*flags: str, within: Sequence[str] = ()) -> Iterator[None]:
    """Run a Ray node as the manual says to."""
    with running([*within, sys.executable, "-m", "launch", "node", *flags]) as server:
        _await_line(server)
        yield


def _await_line(process: subprocess.Popen[bytes]) -> None:
    output = process.stdout
    if not (output and select.select([output], [], [], NODE_SECONDS)[0] and output.readline()):
        raise RuntimeError(f"did not start: {process.args!r}")

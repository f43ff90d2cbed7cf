"""Python imports this as it starts. It takes away the calls that Windows or macOS lacks.

Only this project's source loses them, since the libraries here are still Linux's builds.
"""

import os
import select
import signal
import socket
import sys
from pathlib import Path
from types import ModuleType

PROJECT = Path(__file__).parents[2]
SOURCE = tuple(str(PROJECT / name) for name in ("cabot", "launch", "subsystems", "world"))
MISSING = {
    os: "fork killpg memfd_create pwrite sched_getaffinity sched_yield",
    select: "poll select",
    signal: "SIGCHLD SIGHUP SIGKILL SIGSTOP pthread_sigmask",
    socket: "AF_UNIX",
}


def replaced(name, instead=None):
    def get(module):
        if not sys._getframe(1).f_code.co_filename.startswith(SOURCE):
            return vars(module)[name]
        if instead is None:
            raise AttributeError(name)
        return instead

    return property(get, lambda module, value: vars(module).update({name: value}))


def hide(module, **properties):
    def absent(module, name):
        raise AttributeError(name)

    methods = {"__getattr__": absent, "__reduce__": lambda module: (__import__, (module.__name__,))}
    module.__class__ = type("Module", (ModuleType,), methods | properties)


for module, names in MISSING.items():
    hide(module, **{name: replaced(name) for name in names.split()})
hide(sys, platform=replaced("platform", "darwin"))

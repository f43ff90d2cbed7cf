"""The script through which our Ray nodes start a worker.

Ray's own imports the whole of Ray just to run the next command, and gives that command to a
shell unquoted, which fails when Python's path holds a space.
"""

import argparse
import gc
import json
import os
import runpy
import shlex
import socket
import sys
from pathlib import Path
from typing import Any


def fork_from(forkserver: str, command: list[str]) -> bool:
    """Have `forkserver.py` run the worker, if it is there, and wait. Each ends with the other."""
    if sys.platform != "linux":
        return False
    with socket.socket(socket.AF_UNIX) as link:
        if link.connect_ex(forkserver):
            return False
        link.sendall(json.dumps([command, dict(os.environ)]).encode() + b"\n")
        link.recv(1)
    return True


def shipped_folders(context: dict[str, Any]) -> list[str] | None:
    """What a runtime environment puts on Python's path; None if it does more than that."""
    variables = context.pop("env_vars", {})
    if context.pop("py_executable", sys.executable) != sys.executable or any(context.values()):
        return None
    path = variables.pop("PYTHONPATH", "")
    return None if variables or "$" in path else list(filter(None, path.split(os.pathsep)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--serialized-runtime-env-context", dest="context", default="{}")
    parser.add_argument("--language")
    known, command = parser.parse_known_args()
    gc.set_threshold(100_000)  # collecting takes a fifth of the time that the imports do

    sys.argv = [word for word in command if word not in ("-s", "-S")]
    forkserver = os.environ.get("CABOT_FORKSERVER")
    if known.context == "{}" and forkserver and fork_from(forkserver, sys.argv):
        sys.exit()
    if (shipped := shipped_folders(json.loads(known.context))) is not None:
        sys.path = [*shipped, *(each for each in sys.path if each != str(Path(__file__).parent))]
        os.environ["PYTHONPATH"] = os.pathsep.join(shipped) or os.environ.get("PYTHONPATH", "")
        runpy.run_path(sys.argv[0], run_name="__main__")
    else:  # a user's own runtime environment
        from ray._private.runtime_env.context import RuntimeEnvContext
        from ray.core.generated.common_pb2 import Language

        context = RuntimeEnvContext.deserialize(known.context)
        if context.py_executable == sys.executable and sys.platform != "win32":
            context.py_executable = shlex.quote(sys.executable)
        context.exec_worker(command, Language.PYTHON)

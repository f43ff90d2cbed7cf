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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--serialized-runtime-env-context", dest="context", default="{}")
    parser.add_argument("--language")
    known, command = parser.parse_known_args()
    gc.set_threshold(100_000)  # collecting takes a fifth of the time that the imports do

    sys.argv = [word for word in command if word not in ("-s", "-S")]
    if known.context == "{}":
        if (forkserver := os.environ.get("CABOT_FORKSERVER")) and fork_from(forkserver, sys.argv):
            sys.exit()
        sys.path = [folder for folder in sys.path if folder != str(Path(__file__).parent)]
        runpy.run_path(sys.argv[0], run_name="__main__")
    else:  # code has been shipped
        from ray._private.runtime_env.context import RuntimeEnvContext
        from ray.core.generated.common_pb2 import Language

        context = RuntimeEnvContext.deserialize(known.context)
        if context.py_executable == sys.executable and sys.platform != "win32":
            context.py_executable = shlex.quote(sys.executable)
        context.exec_worker(command, Language.PYTHON)

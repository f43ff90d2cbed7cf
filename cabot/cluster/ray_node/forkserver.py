"""Import Ray and the engine once, and fork a private node's workers from the result.

The imports take over a second in each worker, and most of its memory. This process starts no
thread and opens no link of Ray's, so it is safe to fork. `start_worker.py` is its client.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import sys
import threading
from importlib import import_module

assert sys.platform == "linux"

REQUEST_BYTES = 2**22


def serve(listener: socket.socket) -> socket.socket:
    """Fork for each caller until standard input ends. Returns, in a child, its caller's link."""
    gc.disable()
    for module in ("ray", "cabot.backend.kernels"):
        import_module(module)
    from cabot.backend.compiler import kernels
    from cabot.cluster.actor import must_compile
    from cabot.cluster.board import memory

    if not must_compile():  # that would keep the node waiting for its workers too long
        kernels()
        if memory.is_compiled():
            memory.kernels()
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no child lingers as a zombie
    while select.select([listener, sys.stdin], [], [])[0] == [listener]:
        caller, _ = listener.accept()
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            listener.close()
            return caller
        caller.close()
    sys.exit()


def stand_in(caller: socket.socket) -> None:
    """Run what the caller was to run, in its environment, for as long as it lives."""
    sys.argv, environment = json.loads(caller.makefile().readline(REQUEST_BYTES))
    os.environ.update(environment)
    threading.Thread(target=lambda: os._exit(len(caller.recv(1))), daemon=True).start()
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    stand_in(serve(socket.socket(fileno=int(sys.argv[1]))))

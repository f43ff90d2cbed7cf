"""A client of a guarded socket, with keys or with none."""

from contextlib import contextmanager

import zmq

from cabot_common.links import SocketContext


@contextmanager
def client(keys, kind, address, server_key, limit=0):
    if keys:
        with SocketContext(keys) as sockets:
            yield sockets.connect(kind, address, server_key, limit=limit)
    else:
        with zmq.Context() as context, context.socket(kind) as socket:
            socket.linger = 0
            socket.connect(address)
            yield socket

"""What every link between two processes shares: keys, guarded sockets and safe unpacking."""

from cabot_common.links.keys import Keys as Keys
from cabot_common.links.packing import Malformed as Malformed, pack as pack, unpack as unpack
from cabot_common.links.sockets import (
    LinkError as LinkError,
    SocketContext as SocketContext,
    ip_address as ip_address,
    is_loopback as is_loopback,
    receive as receive,
)

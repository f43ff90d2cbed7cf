"""What `Simulator` and `Cluster` share: every call, with its checks and its bookkeeping."""

from cabot.base.back_end import Input as Input, Output as Output
from cabot.base.calls import BaseSimulator as BaseSimulator

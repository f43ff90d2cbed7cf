"""The six subsystems of the agent. Each describes a network, and runs no code during a cycle."""

from cabot_common.hiding import require

require("cabot")

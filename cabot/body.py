"""Give an agent a body of your own: subclass `Body`, and name it in the agent's file."""

from cabot_common.body import Body, Declaration, Flag, Level, OneOf, Senses, Sheet, Truth

__all__ = ["Body", "Declaration", "Flag", "Level", "OneOf", "Senses", "Sheet", "Truth"]

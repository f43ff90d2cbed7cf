"""The language of plans, and its compiler. docs/plans.md describes it.

`program` reads the files, `flow` makes a graph of each plan's statements, and `compiler` follows
the paths through those graphs to make rules. None of this runs while the agent does.
"""

"""What can go wrong while a network runs in several processes."""


class ClusterError(RuntimeError):
    """The cluster failed to start or to run."""


class PartLost(ClusterError):
    """A part died, froze or was cut off. `Cluster.restart` carries on from a saved state.

    Args:
        part: Its name.
        cause: What became of it, in words that follow the name.
    """

    def __init__(self, part: str, cause: str) -> None:
        super().__init__(part, cause)
        self.part = part
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.part} {self.cause}"

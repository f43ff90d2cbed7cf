"""The command line, the body, the run loop and the log."""

__version__ = "1.1.0"

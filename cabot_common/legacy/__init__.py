"""Where files of earlier releases are translated, once, as they load."""

"""Starting a Ray node that contacts nothing but its own cluster, and joining one."""

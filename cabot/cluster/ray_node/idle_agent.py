"""Stands in for Ray's two agents, for metrics and for shipped code, on a private node.

It needs neither, and they take over a second to start. But Ray waits for a file with each of their
ports, where -1 means that it is not in use, and it ends when an agent does.
"""

import sys
import time
from pathlib import Path

PORTS = {
    "agent.py": ["metrics_agent", "metrics_export", "dashboard_agent_listen"],
    "main.py": ["runtime_env_agent"],
}

if __name__ == "__main__":
    flags = dict(word.partition("=")[::2] for word in sys.argv[2:])
    for name in PORTS[Path(sys.argv[1]).name]:
        draft = Path(flags["--session-dir"], f"{name}.draft")
        draft.write_text("-1")
        draft.replace(draft.with_name(f"{name}_port_{flags['--node-id']}"))
    while True:
        time.sleep(3600)

"""The example notebook, run in a real kernel."""

import os
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
def test_the_tour_runs_and_shows_tables_pictures_and_progress(tmp_path):
    tour = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    cells = [cell for cell in tour.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    env = os.environ | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(tmp_path / "ipython")}
    env.pop("MPLBACKEND", None)
    NotebookClient(tour, timeout=300).execute(cwd=tmp_path, env=env)
    nbformat.write(tour, tmp_path / "tour.ipynb")  # to look at
    outputs = [output for cell in cells for output in cell.outputs]
    shown = [kind for output in outputs for kind in output.get("data", ())]
    assert (shown.count("text/html"), shown.count("image/png")) == (2, 5)
    assert max(len(output.get("data", {}).get("text/html", "")) for output in outputs) < 300_000
    errors = "".join(output.text for output in outputs if output.get("name") == "stderr")
    assert "100000/100000" in errors
    assert "Warning" not in errors
    assert (tmp_path / "tour-in-brian2" / "model.py").exists()

"""The progress bar of a long run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(cycles: int, wanted: bool) -> Iterator[Callable[[int], object]]:
    """Yield what to tell of cycles done. A bar is drawn only on a terminal or in a notebook."""
    if not wanted:
        yield lambda done: None
        return
    from tqdm import tqdm

    in_notebook = "ipykernel" in type(sys.stderr).__module__
    with tqdm(total=cycles, unit=" cycles", disable=False if in_notebook else None) as bar:
        yield bar.update

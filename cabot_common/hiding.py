"""Notice when a user's own file, such as `world.py`, hides one of this project's packages.

Python would run that file in place of the package, and then fail with a message about something
else. `configs` may be hidden freely, since the project never imports it.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

PROJECT = Path(__file__).parents[1]
PACKAGES = ("cabot", "cabot_models", "subsystems", "world")


class HiddenPackage(ImportError):
    """A user's file or folder has the name of a package that is needed."""

    def __init__(self, package: str, path: Path) -> None:
        super().__init__(
            f"{path} hides CABot3's package {package!r}; rename it, "
            f"for instance to my_{path.name}, or move it out of Python's path"
        )


def require(*packages: str) -> None:
    """Raise `HiddenPackage` if any of these is hidden."""
    for package in packages:
        if path := _hider(package):
            raise HiddenPackage(package, path)


def uncover(package: str) -> None:
    """If this package is hidden, put the project first on Python's path."""
    if _hider(package):
        sys.path.insert(0, str(PROJECT))


def guard_imports() -> None:
    """Make the import of a hidden package raise `HiddenPackage`, throughout this process.

    So a command runs as long as it does not need that package.
    """
    if hiders := {package: path for package in PACKAGES if (path := _hider(package))}:
        sys.meta_path.insert(0, _Guard(hiders))


class _Guard:
    def __init__(self, hiders: dict[str, Path]) -> None:
        self._hiders = hiders

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in self._hiders:
            raise HiddenPackage(name, self._hiders[name])


def _hider(package: str) -> Path | None:
    """The file or folder that Python would import under this name, unless it is ours."""
    spec = getattr(sys.modules.get(package), "__spec__", None) or find_spec(package)
    if spec is None:
        return None
    found = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or package))
    return None if found.resolve() == (PROJECT / package).resolve() else found

"""Keep the host's Panda3D settings from the eye, so that one seed sees the same everywhere."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from panda3d import core as p3d

# Panda3D's own files and our window set these, and the eye does not depend on them.
_HARMLESS = re.compile(
    r"notify-|load-|aux-|win-|framebuffer-(hard|soft)ware|(depth|color|alpha|stencil)-bits"
    r"|model-|audio-|default-model|sync-video|print-pipe|use-movie|hardware-animated"
    r"|basic-shaders|multisamples|fullscreen"
)


def changed_settings() -> list[p3d.ConfigVariableCore]:
    """Those that a `.prc` file or the program has moved from their defaults."""
    return [
        core
        for core in p3d.ConfigVariableManager.get_global_ptr().variables
        if core.has_value()
        and core.get_value_type() not in (core.VT_list, core.VT_search_path)
        and (default := core.get_default_value())
        and core.get_declaration(0).get_string_value() != default.get_string_value()
        and not _HARMLESS.match(core.name)
    ]


@contextmanager
def at_defaults(settings: list[p3d.ConfigVariableCore]) -> Iterator[None]:
    """Put these back to their defaults meanwhile. The program may need them for its own scenes."""
    before = [s.has_local_value() and [s.get_declaration(0).get_string_value()] for s in settings]
    for setting in settings:
        default = setting.get_default_value().get_string_value()
        setting.make_local_value().set_string_value(default)
    try:
        yield
    finally:
        for setting, local in zip(settings, before, strict=True):
            if local:
                setting.make_local_value().set_string_value(local[0])
            else:
                setting.clear_local_value()

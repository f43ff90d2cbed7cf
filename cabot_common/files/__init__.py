"""The one reader of users' files, and the settings that it reads."""

from cabot_common.files.changes import SHIPPED as SHIPPED
from cabot_common.files.errors import (
    FieldError as FieldError,
    InputError as InputError,
    InputWarning as InputWarning,
    suggest as suggest,
)
from cabot_common.files.reader import (
    Lower as Lower,
    Strict as Strict,
    load as load,
    validate as validate,
)
from cabot_common.files.settings import Settings as Settings
from cabot_common.files.spelling import fold as fold
from cabot_common.files.text import read_text as read_text

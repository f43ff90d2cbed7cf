"""Read a user's file as TOML, and as a validated model."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from cabot_common.files.errors import FieldError, FieldPath, InputError, quote
from cabot_common.files.spelling import Respeller
from cabot_common.files.text import decode_file, straighten
from cabot_common.files.validation_errors import explain, name_field

MAX_TOML_BYTES = 2**20

_STRING_OR_CONSTANT = re.compile(r"""(?i)("[^"\n]*"|'[^'\n]*')|\b(true|false|nan|inf)\b""")
_ESCAPE = re.compile(r'\\(["\\btnfr]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')


class Strict(BaseModel):
    """A frozen model that ignores no key and takes no NaN.

    Subclass it, with a pydantic field for each key, to describe a section for `Settings.get`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Lower = Annotated[str, AfterValidator(str.lower)]
"""A name of the user's own choosing, whose letter case does not matter."""

Model = TypeVar("Model", bound=BaseModel)


def load(path: str | Path, model: type[Model], limit: int = MAX_TOML_BYTES) -> Model:
    """Read a TOML file of at most `limit` bytes as a model."""
    return validate(read_toml(path, limit), model, str(path), folder=Path(path).parent)


def read_toml(path: str | Path, limit: int = MAX_TOML_BYTES) -> dict[str, Any]:
    """The tables of a TOML file."""
    return parse_toml(decode_file(path, limit), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The tables of TOML text, which may have curly quotes, `True` or a Windows path."""
    # As written first, so that such things stay as they are inside a proper string.
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    text = _STRING_OR_CONSTANT.sub(_as_meant, straighten(text))
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise InputError(f"{source}: is nested too deeply") from error
    except ValueError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().split("\n")[-1]
        hint = _hint(str(error), line)
        raise InputError(f"{source}: is not valid TOML: {error}: {quote(line)}{hint}") from error


def _as_meant(match: re.Match[str]) -> str:
    string = match[1] or match[2].lower()
    is_path = string.startswith('"') and "\\" in _ESCAPE.sub("", string)
    return string.replace("\\", "\\\\") if is_path else string


def _hint(error: str, line: str) -> str:
    """The cure for a mistake that tomllib describes in a misleading way."""
    code = _STRING_OR_CONSTANT.sub("", line).partition("#")[0].strip()
    if code.count("{") > code.count("}") or re.search(r",\s*}", code):
        return "; a table in { } must be on one line, with no comma at its end"
    if re.match("Cannot (declare|overwrite)", error) and code.startswith("["):
        name = code.strip("[ ]")
        return f"; if there are several of these, write [[{name}]] above each, with double brackets"
    if line.count('"') % 2 == 0 and '\\"' in line:
        return "; write a path in single quotes, or with / for each \\"
    return ""


def validate(
    data: object,
    model: type[Model],
    source: str,
    within: FieldPath = (),
    folder: Path | None = None,
) -> Model:
    """Check data against a model. An error begins with `source`, and its field with `within`.

    The model's validators find `folder` in their context: it is where the files that the data
    names are, if it may name any.
    """
    respeller = Respeller()
    try:
        data = respeller.walk(data, model)
        return model.model_validate(data, context={"folder": folder})
    except FieldError as error:
        raise blame(source, error, within) from None
    except ValidationError as error:
        raise blame(source, explain(error, data, respeller.choices), within) from error


def blame(source: str, error: FieldError, within: FieldPath = ()) -> InputError:
    """The error that the user sees: the file, the field, and what is wrong there."""
    parts = source, name_field((*within, *error.field)), str(error)
    return InputError(": ".join(filter(None, parts)))

"""The parser's limits."""

from typing import Self

from pydantic import Field, model_validator

from cabot_common.files import FieldError, Strict

MAX_CLAUSES = 4
# A binding is gone in twice `binding_cycles`. The shortest lines, back to back, use up an instance
# in about twice this many cycles.
_CYCLES_AN_INSTANCE = 12
_IN_USE = MAX_CLAUSES + 1


class ParserConfig(Strict):
    max_words: int = Field(ge=1, le=1000)
    binding_cycles: int = Field(ge=40, le=1000)
    instances: int = Field(le=200)

    @model_validator(mode="after")
    def _ring_outlasts_bindings(self) -> Self:
        least = _IN_USE - self.binding_cycles // -_CYCLES_AN_INSTANCE
        if self.instances < least:
            rule = f"bindings of {self.binding_cycles} cycles need a ring of at least {least}"
            raise FieldError(("instances",), rule)
        return self

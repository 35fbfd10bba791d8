"""Declares a setting once, with its meaning and range, for every interface to derive from."""

from __future__ import annotations

import dataclasses
import numbers
from typing import Any, TypeVar

Value = TypeVar("Value", bool, int, float, str)


@dataclasses.dataclass(frozen=True)
class Setting:
    """A setting's description. A `live` one may change while it is in use."""

    default: Any
    help: str
    limits: tuple[float, float] | None
    choices: tuple[Any, ...]
    live: bool

    @property
    def expected(self) -> str:
        if self.choices:
            return "one of " + ", ".join(map(str, self.choices))
        if self.limits:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:g} to {self.limits[1]:g}"
        return "true or false" if isinstance(self.default, bool) else "text"

    def checked(self, name: str, value: Any) -> Any:
        """The value in the setting's own type, so that 1 is as good as 1.0."""
        kind = type(self.default)
        plain = value.item() if hasattr(value, "dtype") and value.ndim == 0 else value
        if kind in (int, float):
            fits = isinstance(plain, numbers.Real) and not isinstance(plain, bool)
            fits = fits and (not self.limits or self.limits[0] <= plain <= self.limits[1])
            fits = fits and (kind is float or plain % 1 == 0)
        else:
            fits = isinstance(plain, kind)
            plain = plain.strip().lower() if fits and self.choices else plain
        if not fits or (self.choices and plain not in self.choices):
            shown = (
                repr(value)[:60]
                if isinstance(plain, str | numbers.Number | None)
                else f"a {type(value).__name__}"
            )
            raise ValueError(f"{name} is {shown}; expected {self.expected}")
        return kind(plain)


def setting(
    default: Value,
    help: str,
    limits: tuple[float, float] | None = None,
    *,
    choices: tuple[Value, ...] = (),
    live: bool = False,
) -> Value:
    """A field of a `Settings` dataclass."""
    described = Setting(default, help, limits, choices, live)
    return dataclasses.field(default=default, metadata={"setting": described})


@dataclasses.dataclass(frozen=True)
class Settings:
    """The base of frozen dataclasses whose fields are all made by `setting`."""

    def __post_init__(self) -> None:
        for name, described in self.describe().items():
            object.__setattr__(self, name, described.checked(name, getattr(self, name)))

    @classmethod
    def describe(cls) -> dict[str, Setting]:
        return {field.name: field.metadata["setting"] for field in dataclasses.fields(cls)}

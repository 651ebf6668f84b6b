# SPDX-License-Identifier: GPL-3.0-or-later
"""The fields of the code and waveform variables, as calls of the parts' factories."""

from collections.abc import Mapping
from typing import Any

from .. import uwbstc_python as core
from . import files

#: In a field that families share with different defaults, this stands for the family's.
AUTO = "auto"
#: For each kind of variable: the field that chooses the family, and the family of each option.
CHOICES = {
    "code": ("family", {family.name: family for family in core.code._families()}),
    "waveform": ("shape", {"taps" if family.name == "from-taps" else family.name: family
                           for family in core.waveform._families()})}
_PAPER_RATE = core.waveform.gaussian().sample_rate()


def _default(setting: Any) -> Any:
    """Where a factory has no default sample rate, Companion takes the Gaussian's."""
    return _PAPER_RATE if setting.required and setting.name == "sample_rate" else setting.initial


def _arguments(family: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The factory's arguments. Fields of other families are passed over."""
    arguments = {}
    for setting in family.settings:
        value = values.get(setting.name, AUTO)
        is_auto = isinstance(value, str) and value == AUTO
        arguments[setting.name] = _default(setting) if is_auto else value
    if "beta2" in arguments:
        arguments["beta2"] = 1 - arguments["beta1"] / 2
    if arguments.get("overlay"):
        arguments["pilots"] = 1
    return arguments


def make(kind: str, values: Mapping[str, Any]) -> Any:
    """The part for the values of a variable's fields."""
    field, families = CHOICES[kind]
    if values[field] == "paper":
        rate = _arguments(families["gaussian"], values)["sample_rate"]
        return core.waveform.for_code(values["code"], rate)
    if values[field] == "file":
        from ..link import load_code
        return load_code(files.find(values["file"]))
    family = families[values[field]]
    return getattr(core, kind)._make(family.name, **_arguments(family, values))


def likeness(kind: str, values: Mapping[str, Any]) -> Any:
    """A valid part with the ports of one that is refused, as far as they can be told."""
    if kind == "waveform":
        return core.waveform.gaussian()
    family = CHOICES[kind][1].get(values["family"])
    if family is None or any(setting.required for setting in family.settings):
        return core.code.stomp(antennas=core.limits.stomp_antennas)
    if any(setting.name == "antennas" for setting in family.settings):
        most = core.limits.stomp_antennas
        fits = values["antennas"] in range(1, most + 1)
        return core.code._make(family.name, antennas=values["antennas"] if fits else most)
    return core.code._make(family.name)


def _python_text(setting: Any, field: Any) -> str:
    if field is None or str(field()) == AUTO:
        return repr(_default(setting))
    return repr(str(field)) if setting.kind == "str" else str(field)


def python_call(kind: str, **fields: Any) -> str:
    """The expression for a generated program.

    A field is its expression as text. Called, it gives its value, or None while Companion is
    still putting the variables in order.
    """
    field, families = CHOICES[kind]
    if fields[field] == "paper":
        rate = "" if fields["sample_rate"]() == AUTO else f", sample_rate={fields['sample_rate']}"
        return f"uwbstc.waveform.for_code(code={fields['code']}{rate})"
    if fields[field] == "file":
        return f"uwbstc.load_code({files.python_path(fields['file'])})"
    family = families[fields[field]]
    texts = {setting.name: _python_text(setting, fields.get(setting.name))
             for setting in family.settings}
    if "beta2" in texts:
        texts["beta2"] = f"1 - ({texts['beta1']}) / 2"
    if "overlay" in texts and fields["overlay"]():
        texts["pilots"] = "1"
    arguments = ", ".join(f"{name}={text}" for name, text in texts.items())
    return f"uwbstc.{kind}.{family.name.replace('-', '_')}({arguments})"


def _cpp_value(setting: Any, value: Any) -> str:
    if setting.kind == "ArrayLike":
        shape, values = (", ".join(map(repr, row)) for row in (value.shape, value.ravel().tolist()))
        return f"uwbstc::real_array{{ {{ {shape} }}, {{ {values} }} }}"
    spelling = {"seed": "std::uint64_t{{ {}U }}", "str": 'std::string("{}")'}
    return spelling[setting.kind].format(value) if setting.kind in spelling else repr(value).lower()


def cpp_call(kind: str, **fields: Any) -> str:
    """The same in C++, by value: there 2 / 3 would be 0, and no file could be read."""
    chooser = CHOICES[kind][0]
    values = {name: str(field) if name == chooser else field() for name, field in fields.items()}
    try:
        name, arguments, _ = make(kind, values)._recipe()
    except (ValueError, TypeError):
        return "nullptr"  # the variable is red, so nothing is generated
    family = next(family for family in CHOICES[kind][1].values() if family.name == name)
    pairs = ", ".join(f'{{ "{setting.name}", {_cpp_value(setting, arguments[setting.name])} }}'
                      for setting in family.settings if setting.name in arguments)
    return f'uwbstc::{kind}::from_recipe({{ "{name}", {{ {pairs} }} }})'

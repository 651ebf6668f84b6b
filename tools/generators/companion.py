# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's code and waveform variables, and its lists of receivers."""

import re
from typing import Any

import yaml  # type: ignore
from gnuradio.uwbstc._companion.parts import AUTO, CHOICES
from gnuradio.uwbstc.link._declared import RECEIVERS

_HEAD = "# SPDX-License-Identifier: GPL-3.0-or-later\n# Written by tools/generate.\n"
_PURPOSE = {
    "code": "A space-time code: the map from symbols to pulse amplitudes. Put its ID in the Code "
            "field of the blocks at both ends of a link.",
    "waveform": "The pulse and its timing. Put its ID in the Waveform field of the blocks at both "
                "ends of a link, and of the channel. Times are rounded to whole samples."}
#: The option that is no family: its name, label, help and fields.
_OTHER_OPTION = {
    "code": ("file", "Own code in a file", "A .npz or .mat file with a basis or a codebook.",
             {"id": "file", "label": "File", "dtype": "file_open", "default": "",
              "hide": "${ 'none' if family == 'file' else 'all' }"}),
    # As a string, the hidden field need not name a variable.
    "waveform": ("paper", "As in the code's paper", "The pulse and timing follow the code.",
                 {"id": "code", "label": "Code", "default": "uwbstc_code_0",
                  "dtype": "${ 'raw' if shape == 'paper' else 'string' }",
                  "hide": "${ 'none' if shape == 'paper' else 'all' }"})}
_EXAMPLES = {"taps": "[-0.5, 1.0, -0.5]", "basis": "[[[[[1, 0]]], [[[0, 1]]]]]",
             "codebook": "[[[[1, 0]]], [[[0, 1]]]]", "beta1": "2 / 3"}
#: Off the canvas while they have their default.
_QUIET = {"beta1", "pilot_energy", "labels", "frame", "frames", "hops", "chip", "hop_seed"}
_TYPES = {"int": "int", "seed": "int", "float": "real", "bool": "bool", "str": "enum"}


def _text(value: Any) -> str:
    if isinstance(value, float) and value and not 1e-3 < abs(value) < 1e6:
        power = int(f"{value:e}".split("e")[1]) // 3 * 3
        return f"{value / 10**power:g}e{power}"
    return str(value)


def _parameter(chooser: str, users: dict[str, Any]) -> dict[str, Any]:
    setting = next(iter(users.values()))
    name, unit = setting.name, setting.unit and f" ({setting.unit})"
    if name == "sample_rate":
        users = {"paper": users["gaussian"], **users, "taps": users["gaussian"]}
    defaults = {option: _text(one.initial) for option, one in users.items() if not one.required}
    field = {"id": name, "label": setting.label + unit, "dtype": _TYPES.get(setting.kind, "raw"),
             "default": _EXAMPLES.get(name) or next(iter(defaults.values()))}
    options = [str(choice) for choice in setting.choices]
    if len(set(defaults.values())) > 1:
        field.update(dtype="raw", default=repr(AUTO),
                     label=f"${{ {field['label']!r} + (' (%s: %s)' % ({AUTO!r}, "
                           f"{defaults}.get({chooser})) if {name} == {AUTO!r} else '') }}")
        options = options and [repr(AUTO), *options]
    if options:
        field["options"] = options
    applies = f"{chooser} in {list(users)}"
    if name == "pilots":
        applies += " and not (family == 'stomp' and overlay)"
    usual = repr(field["default"]) if setting.kind == "str" else field["default"]
    shown = f"('part' if {name} == {usual} else 'none')" if name in _QUIET else "'none'"
    return {**field, "hide": f"${{ {shown} if {applies} else 'all' }}"}


def variable(kind: str) -> str:
    """The content of the variable's block file."""
    chooser, families = CHOICES[kind]
    other, other_label, other_help, other_field = _OTHER_OPTION[kind]
    options = {name: (family.label, family.help) for name, family in families.items()}
    options = ({other: (other_label, other_help), **options} if kind == "waveform"
               else {**options, other: (other_label, other_help)})
    users: dict[str, dict[str, Any]] = {}
    for option, family in families.items():
        for setting in family.settings:
            users.setdefault(setting.name, {})[option] = setting
    users.pop("beta2", None)  # it follows from beta1

    parameters: list[Any] = [
        {"id": chooser, "label": "Family" if kind == "code" else "Pulse", "dtype": "enum",
         "default": next(iter(options)), "options": list(options),
         "option_labels": [label for label, _ in options.values()]},
        other_field, *(_parameter(chooser, each) for each in users.values())]
    fields = f"kind={kind!r}, " + ", ".join(f"{one['id']}={one['id']}" for one in parameters)
    parts = "<%! from gnuradio.uwbstc._companion import parts %>"
    settings = [next(iter(each.values())) for each in users.values()]
    return _HEAD + yaml.safe_dump({
        "id": f"uwbstc_{kind}", "label": f"UWB {kind.title()}",
        "category": "[UWB Space-Time]/Settings",
        "flags": ["show_id", "not_dsp", "disable_bypass", "python", "cpp"],
        # C++ output needs a field "value" of a type that it knows; see companion.h.
        "parameters": [*parameters,
                       {"id": "value", "dtype": "bool", "default": "True", "hide": "all"}],
        "value": f"${{ uwbstc._companion.part({fields}) }}",
        "asserts": [f"${{ uwbstc._companion.accepts_part({fields}) }}"],
        "templates": {"imports": "from gnuradio import uwbstc" + (kind == "code") * (
                          "\n% if family == 'file':\nimport os.path\n% endif"),
                      "var_make": f"{parts}self.${{id}} = ${{id}} = "
                                  f"${{parts.python_call({fields})}}"},
        "cpp_templates": {
            "includes": ["#include <gnuradio/uwbstc/companion.h>"],
            "var_make": f"{parts}${{id}}_exists = true; uwbstc::companion::{kind}_variable "
                        f"${{id}}{{ ${{parts.cpp_call({fields})}} }};",
            "packages": ["gnuradio-uwbstc"], "link": ["gnuradio::gnuradio-uwbstc"]},
        "documentation": "\n".join([
            _PURPOSE[kind], "", *(f"{label}: {text}" for label, text in options.values()), "",
            "Parameters:", *(f"{one.label}: {one.help}{one.range and f' ({one.range})'}."
                             for one in settings)]),
        "file_format": 1}, sort_keys=False, width=96)


def with_receivers(text: str) -> str:
    """A block file, with the options of its field "receiver" from the table of receivers."""
    names = ", ".join(["auto", *RECEIVERS])
    labels = "".join(f"\n  - {label}" for label in (
        "Auto (the best)", *(receiver.label for receiver in RECEIVERS.values())))
    return re.sub(r"(- id: receiver\n.*?)  options: .*?(?=\n  hide|\n- id)",
                  rf"\1  options: [{names}]\n  option_labels:{labels}", text, count=1, flags=re.S)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ headers, the Python bindings and Companion's block definitions agree."""

import ast
import inspect
import re

import pytest
import yaml
from companion import BLOCK_FILES, BLOCK_IDS, ROOT, canvas, complaints, drag
from gnuradio import gr, uwbstc

HEADERS = {path.stem: path.read_text() for path in (ROOT / "include/gnuradio/uwbstc").glob("*.h")}
FACTORIES = {
    f"{owner}.{name}": arguments for owner, text in sorted(HEADERS.items())
    for name, arguments in re.findall(r"static sptr\s+(\w+)\((.*?)\);", text, re.S)}
DEFINITIONS = dict(zip(BLOCK_IDS, (yaml.safe_load(path.read_text()) for path in BLOCK_FILES)))
VARIABLES = [key for key, definition in DEFINITIONS.items() if "value" in definition]
#: The throttle is a stock block.
BLOCKS = [key for key in DEFINITIONS if key not in (*VARIABLES, "uwbstc_throttle")]
REQUIRED = inspect.Parameter.empty
#: One struct in C++, and further keywords of multipath_channel in Python.
IMPAIRMENTS = [(one.name, one.initial) for one in uwbstc.uwbstc_python._impairments()]


def declared(arguments):
    """The names and defaults in a C++ parameter list."""
    arguments = re.sub(r"const channel_impairments& impairments = \{\}", ", ".join(
        f"{name} = {default}" for name, default in IMPAIRMENTS), arguments)
    words = {"true": True, "false": False, "nullptr": None,
             "default_turnaround": uwbstc.packet_format.default_turnaround}
    return [(name, eval(default, words) if default else REQUIRED)
            for name, default in re.findall(r"(\w+)(?: = ([^,]+))?(?:,|$)", arguments)]


def bound(function):
    """The names and defaults of a Python callable. pybind11 has them only in its docstring."""
    if inspect.isfunction(function):
        found = [(p.name, p.default) for p in inspect.signature(function).parameters.values()]
    else:
        found = [(name, ast.literal_eval(default) if default else REQUIRED) for name, default in
                 re.findall(r"(\w+): (?:Union\[.*?]|[^=,)])+(?:= ([^,)]+))?",
                            function.__doc__.splitlines()[0])]
    if getattr(function, "__doc__", None) == uwbstc.multipath_channel.__init__.__doc__:
        found[-2:-2] = IMPAIRMENTS  # in C++, burst and code come after them
    return [(name, default) for name, default in found if name != "self"]


def python_class(key):
    return getattr(uwbstc, key.removeprefix("uwbstc_"))


def dragged(key):
    """A block with its defaults, beside a variable of each kind."""
    graph = canvas(family="relay" if "relay" in key else "unitary")
    for variable in sorted(set(VARIABLES) - {"uwbstc_code", "uwbstc_waveform"}, reverse=True):
        drag(graph, variable)
    return drag(graph, key)


@pytest.mark.parametrize("factory", FACTORIES)
def test_bindings_have_the_names_and_defaults_of_the_header(factory):
    owner, name = factory.split(".")
    bound_class = getattr(uwbstc, owner, None) or getattr(uwbstc.uwbstc_python, f"_{owner}")
    function = getattr(bound_class, "__init__" if name == "make" else name)
    assert bound(function) == declared(FACTORIES[factory])


def test_every_block_is_in_python_and_in_companion():
    in_headers = {name for name, text in HEADERS.items() if "virtual public gr::" in text}
    in_python = {name for name in uwbstc.__all__ if isinstance(getattr(uwbstc, name), type)
                 and issubclass(getattr(uwbstc, name), (gr.gr_python.basic_block, gr.hier_block2))}
    assert "decoder" in in_headers and in_headers <= in_python
    assert {f"uwbstc_{name}" for name in in_python} == set(BLOCKS)


def test_every_block_is_in_our_category():
    assert sorted(definition["id"] for definition in DEFINITIONS.values()) == sorted(BLOCK_IDS)
    for definition in DEFINITIONS.values():
        assert definition["category"].startswith("[UWB Space-Time]/")


@pytest.mark.parametrize("key", BLOCKS)
def test_companion_has_the_arguments_and_defaults_of_python(key):
    block = dragged(key)
    assert complaints(block) == []
    call = ast.parse(block.templates.render("make"), mode="eval").body
    assert ast.unparse(call.func) == key.replace("_", ".", 1)
    arguments = dict(bound(python_class(key).__init__))
    assert [keyword.arg for keyword in call.keywords] == list(arguments)
    for keyword in call.keywords:
        if arguments[keyword.arg] not in (REQUIRED, None):  # None stands for a preset
            assert block.parent.evaluate(ast.unparse(keyword.value)) == arguments[keyword.arg]


@pytest.mark.parametrize("key", BLOCKS)
def test_companion_draws_the_ports_of_the_real_block(key):
    block = dragged(key)
    real = block.parent.evaluate(block.templates.render("make"))
    sizes = {"byte": 1, "int": 4, "float": 4, "complex": 8}
    for ports, signature in ((block.sinks, real.input_signature()),
                             (block.sources, real.output_signature())):
        streams = [port for port in ports if port.domain == "stream"]
        assert len(streams) == signature.max_streams()
        assert sum(not port.optional for port in streams) == signature.min_streams()
        for index, port in enumerate(streams):
            assert sizes[port.dtype] * port.vlen == signature.sizeof_stream_item(index)


@pytest.mark.parametrize("key", BLOCKS)
def test_every_setter_is_a_callback(key):
    header = HEADERS.get(key.removeprefix("uwbstc_"), "")
    setters = set(re.findall(r"virtual void (set_\w+)", header))
    callbacks = {text.split("(")[0] for text in DEFINITIONS[key]["templates"].get("callbacks", [])}
    assert setters <= callbacks <= set(dir(python_class(key)))


@pytest.mark.parametrize("key", BLOCKS)
def test_documentation_states_ports_and_tags(key):
    assert {"Ports:", "Tags:"} <= set(DEFINITIONS[key]["documentation"].splitlines())


@pytest.mark.parametrize("key", [key for key in BLOCKS if "cpp" in DEFINITIONS[key]["flags"]])
def test_cpp_output_passes_every_argument_in_the_order_of_the_header(key):
    names = [name for name, _ in declared(FACTORIES[key.removeprefix("uwbstc_") + ".make"])]
    used = re.findall(r"\$\{(\w+)(?:\(\))?\}", DEFINITIONS[key]["cpp_templates"]["make"])
    assert [name for name in used if name != "id"] == names

# SPDX-License-Identifier: GPL-3.0-or-later
# Uses an installed module as a newcomer would, for check-install and check-conda. They set:
#   root, commit  the repository, and the commit under test
#   work          an empty folder
#   python        GNU Radio's Python
#   settings      the newcomer's environment variables, as NAME=VALUE

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# step TITLE COMMAND...: shows the command's output only if it fails.
step() {
    echo "  $1"
    local status
    # In a condition, such as before ||, Bash would ignore failures inside a function.
    set +e
    (set -e && "${@:2}") >"$work/log" 2>&1
    status=$?
    set -e
    ((status == 0)) || { tail -n 50 "$work/log" >&2 && fail "$1"; }
}

# Runs a command with an empty environment, but for what `settings` holds.
newcomer() {
    env -i -C "$work/desk" HOME="$work/home" PATH=/usr/local/bin:/usr/bin:/bin LANG=C.UTF-8 \
        QT_QPA_PLATFORM=offscreen "${settings[@]}" timeout --foreground 600 "$@"
}

# The names in a folder of the commit under test.
committed() { git -C "$root" ls-tree --name-only "$commit:$1"; }

empty_desk() {
    rm -rf "$work/home" "$work/desk"
    mkdir "$work/home" "$work/desk"
}

companion_lists_blocks() {
    newcomer "$python" - $(committed grc) <<'PYTHON'
import inspect
import sys
from gnuradio import gr
from gnuradio.grc.core.platform import Platform

# conda-forge's Companion must be told the prefix, and Debian's cannot be.
prefix = [gr.prefix()] * ("install_prefix" in inspect.signature(Platform.Config).parameters)
platform = Platform(gr.version(), *prefix, name="", prefs=gr.prefs())
platform.build_library()
expected = [name.removesuffix(".block.yml") for name in sys.argv if name.endswith(".block.yml")]
unlisted = set(expected) - {key for key, block in platform.blocks.items() if block.category}
assert expected and not unlisted, unlisted
PYTHON
}

run_flowgraph() {
    newcomer "$python" -X faulthandler - "$1" <<'PYTHON'
import gc
import importlib
import sys
import time
from gnuradio import uwbstc
from PyQt5.QtWidgets import QApplication

application = QApplication([])
graph = getattr(importlib.import_module(sys.argv[1]), sys.argv[1])()
blocks = [part for part in vars(graph).values() if "uwbstc" in type(part).__module__]


def arrivals():
    for block in blocks:
        if isinstance(block, uwbstc.error_rate):
            yield block.symbols() - block.errors()
        elif isinstance(block, uwbstc.sdr_receiver):
            yield block.statistics()["packets"]


assert list(arrivals()), "nothing counts what arrives"
graph.start()
start = time.monotonic()
while (elapsed := time.monotonic() - start) < 1 or not all(arrivals()):
    assert elapsed < 120, "nothing reaches the receiver"
    application.processEvents()
    time.sleep(0.05)
graph.stop()
graph.wait()
errors = [block.error() for block in blocks if hasattr(block, "error")]
assert not any(errors), errors
# Widgets must go before their application; at exit, Python takes them in any order.
del graph, blocks
gc.collect()
PYTHON
}

main_job() {
    newcomer "$1" ser --ebn0 0,30 --symbols 2000 --plot ser.png --json >"$work/desk/ser.json"
    test -s "$work/desk/ser.png"
    newcomer "$python" -c 'import json
noisy, clean = json.load(open("ser.json"))["points"]
assert noisy["ser"] > 0.1 > clean["ser"]'
}

outside_project() {
    newcomer cmake -S "$1" -B cpp
    newcomer cmake --build cpp
    newcomer cpp/uwb_link
}

compile_examples() {
    newcomer grcc -o . "$1"/*.grc 2>&1 | tee "$work/desk/grcc.txt"
    if grep -i deprecated "$work/desk/grcc.txt"; then
        fail "an example has a deprecated block"
    fi
}

# use_all PREFIX
use_all() {
    local examples=$1/share/gnuradio/examples/uwbstc file name
    step "uwbstc doctor is content" newcomer uwbstc doctor
    step "the module imports" newcomer "$python" -c \
        "from gnuradio import uwbstc; assert uwbstc.__file__.startswith('$1/lib')"
    step "Companion lists the blocks" companion_lists_blocks
    step "the examples compile" compile_examples "$examples"
    for file in $(committed examples | grep '\.grc$'); do
        name=${file%.grc}
        if ! grep -qE '\b(uhd|soapy)\.' "$work/desk/$name.py"; then
            step "$file runs" run_flowgraph "$name"
        fi
    done
    step "send_file.py runs" newcomer "$examples/send_file.py" "$examples/cpp/CMakeLists.txt"
    step "a C++ project finds the package, builds and runs" outside_project "$examples/cpp"
}

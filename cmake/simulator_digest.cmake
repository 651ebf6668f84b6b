# SPDX-License-Identifier: GPL-3.0-or-later
# Writes OUTPUT, the source of simulator_digest(), from the names and contents of SOURCES.
cmake_minimum_required(VERSION 3.18)

foreach(source IN LISTS SOURCES)
    file(READ ${source} text) # as text, so that line endings do not count
    string(SHA256 digest "${digest} ${source} ${text}")
endforeach()
string(SUBSTRING ${digest} 0 16 digest)
file(WRITE ${OUTPUT} "#include <gnuradio/uwbstc/simulator_digest.h>
std::string gr::uwbstc::simulator_digest() { return \"${digest}\"; }
")

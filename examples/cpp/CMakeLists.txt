# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, which builds against the installed module.
cmake_minimum_required(VERSION 3.18)
project(uwb_link LANGUAGES C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-uwbstc 1.0 REQUIRED)

add_executable(uwb_link uwb_link.cc)
target_link_libraries(uwb_link PRIVATE gnuradio::gnuradio-uwbstc gnuradio::gnuradio-blocks)

add_executable(own_code own_code.cc)
target_link_libraries(own_code PRIVATE gnuradio::gnuradio-uwbstc)

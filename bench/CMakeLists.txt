# SPDX-License-Identifier: GPL-3.0-or-later
require(benchmark DEBIAN libbenchmark-dev CONDA benchmark)

add_executable(uwbstc-benchmarks kernels.cc)
target_link_libraries(uwbstc-benchmarks PRIVATE uwbstc-private benchmark::benchmark_main)
set_target_properties(uwbstc-benchmarks PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

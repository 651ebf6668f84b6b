# SPDX-License-Identifier: GPL-3.0-or-later
require(GTest DEBIAN "libgtest-dev and libgmock-dev" CONDA "gtest and gmock" OPTIONS CONFIG)
require(rapidcheck DEBIAN librapidcheck-dev CONDA rapidcheck)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(uwbstc-tests ${sources})
set_target_properties(uwbstc-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(uwbstc-tests PRIVATE
    uwbstc-private gnuradio::gnuradio-blocks GTest::gtest_main GTest::gmock rapidcheck)
gtest_discover_tests(uwbstc-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 120
    PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 TIMEOUT 600)

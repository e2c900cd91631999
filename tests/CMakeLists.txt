find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_subdirectory(fuzz)

# A folder's tests compile as one unit, which pays for GoogleTest's headers once.
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp property/*.cpp)
add_executable(unit_tests ${unit_sources})
headend_compile_folders_as_units(unit_tests)
target_compile_options(unit_tests PRIVATE -O0)
target_include_directories(unit_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(unit_tests PRIVATE HEADEND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(unit_tests PRIVATE cli fuzz_support rapidcheck GTest::gmock GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)

add_subdirectory(bench)

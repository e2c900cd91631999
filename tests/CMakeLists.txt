find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_subdirectory(fuzz)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp property/*.cpp)
add_executable(unit_tests ${unit_sources})
# The tests compile as two units of about the same cost, one for each of two cores.
foreach(source ${unit_sources})
  if(source MATCHES "/tests/(property|fib|bgp|base)/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP network)
  else()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP pcep)
  endif()
endforeach()
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ${HEADEND_UNITY} UNITY_BUILD_MODE GROUP)
target_compile_options(unit_tests PRIVATE -O0)
target_include_directories(unit_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(unit_tests PRIVATE HEADEND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(unit_tests PRIVATE cli fuzz_support rapidcheck GTest::gmock GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)

add_subdirectory(bench)

# The property tests drive the engine with these, too.
add_library(fuzz_support STATIC messages.cpp rig.cpp)
headend_compile_as_unit(fuzz_support)
target_include_directories(fuzz_support PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(fuzz_support PUBLIC HEADEND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(fuzz_support PUBLIC config)

# Only scripts/fuzz.sh builds these. Every build describes them, for clang-tidy and editors.
add_library(fuzz_entry OBJECT EXCLUDE_FROM_ALL entry.cpp)
target_link_libraries(fuzz_entry PUBLIC fuzz_support)
foreach(name pcep engine capture config bgp)
  add_executable(${name}_fuzzer EXCLUDE_FROM_ALL ${name}_fuzzer.cpp)
  target_link_libraries(${name}_fuzzer PRIVATE fuzz_entry)
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()

target_link_libraries(capture_fuzzer PRIVATE capture)
target_link_libraries(config_fuzzer PRIVATE pce)
target_link_options(config_fuzzer PRIVATE LINKER:--wrap=open)

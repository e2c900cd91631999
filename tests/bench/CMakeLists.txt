find_package(benchmark REQUIRED)

add_executable(micro_bench micro.cpp)
target_link_libraries(micro_bench PRIVATE config benchmark::benchmark)
target_compile_definitions(micro_bench PRIVATE HEADEND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_executable(stopwatch_pce stopwatch_pce.cpp)
target_link_libraries(stopwatch_pce PRIVATE runtime)

foreach(target micro_bench stopwatch_pce)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endforeach()

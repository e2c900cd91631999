cmake_minimum_required(VERSION 3.22)
project(headend VERSION 0.2.0 LANGUAGES CXX
  DESCRIPTION "Segment Routing headend (PCEP client) with a simulated forwarding plane")

option(HEADEND_TESTS "Build the tests and benchmarks" OFF)
option(HEADEND_WERROR "Treat compiler warnings as errors" OFF)
option(HEADEND_UNITY "Compile each layer as one unit, which is faster from cold" ON)
set(HEADEND_SANITIZE "" CACHE STRING "The value of -fsanitize=, such as address,undefined")

include(cmake/Toolchain.cmake)
include(cmake/Layer.cmake)
include(cmake/DemoFiles.cmake)
include(cmake/WebFiles.cmake)

find_package(absl REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(pugixml REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_library(PCAP_LIBRARY pcap REQUIRED)
find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)
find_library(YAML_LIBRARY yaml REQUIRED)

headend_layer(fib USES absl::btree absl::flat_hash_map absl::flat_hash_set absl::inlined_vector
  absl::int128 absl::node_hash_map fmt::fmt)
headend_layer(verify USES fib)
headend_layer(agent/base USES fib absl::flat_hash_set absl::strings fmt::fmt)
target_include_directories(base SYSTEM PRIVATE ${UTFCPP_INCLUDE_DIR})
headend_layer(agent/pcep USES base fib)
headend_layer(agent/session USES pcep)
headend_layer(agent/policy USES base verify)
headend_layer(agent/lsp USES session policy)
headend_layer(agent/bgp USES base)
headend_layer(agent/config USES bgp lsp pugixml::pugixml ${YAML_LIBRARY})
headend_layer(agent/capture USES bgp session ${PCAP_LIBRARY})
headend_layer(agent/pce USES config session)
headend_layer(agent/grade USES lsp)
headend_layer(agent/runtime USES config capture grade pce Boost::headers OpenSSL::SSL spdlog::spdlog
  Threads::Threads)
headend_layer(agent/api USES runtime)
headend_layer(cli USES api CLI11::CLI11 nlohmann_json::nlohmann_json)

# A request passes through these, whose many small functions gain from more inlining. GCC 12 then
# sees an overlap in std::string's operator+ that is not there.
foreach(layer verify pcep policy lsp)
  target_compile_options(${layer} PRIVATE $<$<CONFIG:Release>:-O3>
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endforeach()

# These are slow to compile, and spend their own time in system calls or in the other layers.
foreach(layer pce grade runtime api cli)
  target_compile_options(${layer} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

headend_embed_page(api)
headend_embed_demo(cli)
target_compile_definitions(cli PRIVATE HEADEND_VERSION="${PROJECT_VERSION}")

add_executable(headend cli/main.cpp)
target_link_libraries(headend PRIVATE cli)

include(cmake/Packaging.cmake)

if(HEADEND_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

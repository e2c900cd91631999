# Compiles the target's sources as one unit. Most of a file's time goes into its headers and their
# templates, which are then worked through once.
function(headend_compile_as_unit target)
  if(HEADEND_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

# Makes a library of one folder. Its include root holds a link to that folder alone, so a header
# of a layer that is not in USES cannot be found, and a wrong-way include fails to build.
function(headend_layer folder)
  cmake_parse_arguments(LAYER "" "" "USES" ${ARGN})
  get_filename_component(name ${folder} NAME)
  get_filename_component(parent ${folder} DIRECTORY)

  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  if(NOT sources)
    file(TOUCH ${root}/empty.cpp)
    set(sources ${root}/empty.cpp)
  endif()
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${root})
  headend_compile_as_unit(${name})
  target_link_libraries(${name} PUBLIC ${LAYER_USES})
endfunction()

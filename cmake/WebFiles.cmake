# Builds the page's files, and the distribution's D3, into the program.
find_file(D3_SCRIPT d3.min.js PATHS /usr/share/javascript/d3 REQUIRED
  DOC "D3 version 3, from Debian's libjs-d3")

function(headend_embed_page target)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/web/*.html ${PROJECT_SOURCE_DIR}/web/*.css
    ${PROJECT_SOURCE_DIR}/web/*.js)
  set(header "#pragma once\n#include <string_view>\n")
  string(APPEND header "struct WebFile { std::string_view name; std::string_view text; };\n")
  string(APPEND header "inline constexpr WebFile kWebFiles[] = {\n")
  foreach(path IN LISTS files D3_SCRIPT)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    get_filename_component(name ${path} NAME)
    file(READ ${path} text)
    string(LENGTH "${text}" size)
    string(APPEND header "{\"${name}\", {R\"web_file(${text})web_file\", ${size}}},\n")
  endforeach()
  set(folder ${PROJECT_BINARY_DIR}/generated)
  file(WRITE ${folder}/web_files.new "${header}};\n")
  file(COPY_FILE ${folder}/web_files.new ${folder}/web_files.h ONLY_IF_DIFFERENT)
  target_include_directories(${target} SYSTEM PRIVATE ${folder})
endfunction()

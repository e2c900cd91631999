# The systemd unit names /usr/bin/headend.
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
  set(CMAKE_INSTALL_PREFIX /usr CACHE PATH "Where to install" FORCE)
endif()
include(GNUInstallDirs)

install(TARGETS headend)
install(FILES packaging/headend.service DESTINATION lib/systemd/system)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES /usr/share/doc/libjs-d3/copyright TYPE DOC RENAME copyright.d3 OPTIONAL)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS)

# The program writes its own manual page and completion.
set(generated ${PROJECT_BINARY_DIR}/generated)
install(CODE "
  execute_process(COMMAND \"$<TARGET_FILE:headend>\" generate man COMMAND gzip -9n
    OUTPUT_FILE \"${generated}/headend.1.gz\" COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND \"$<TARGET_FILE:headend>\" generate bash-completion
    OUTPUT_FILE \"${generated}/headend\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${generated}/headend.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${generated}/headend DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Headend maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, wireshark")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Takes candidate paths from a PCE, verifies, selects and installs them, and
reports their state. For virtual labs, and for testing PCEs.")
include(CPack)

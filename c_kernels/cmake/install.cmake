# Every installed file finds the others by a relative path, so `cmake --install --prefix` may put them anywhere.
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(atros-decode PROPERTIES INSTALL_RPATH $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/${bin_to_lib})
install(TARGETS atros-decode)
install(TARGETS atros EXPORT atros INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/atros.h TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/atros)
write_basic_package_version_file(atros-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT atros NAMESPACE atros:: FILE atros-config.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/atros-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/atros.pc.in atros.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/atros.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

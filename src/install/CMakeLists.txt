# The shared library, the files by which other builds find it, and the manual.
# Every path in them is relative, so that an installed tree can be moved.
add_library(tinsmith_shared SHARED $<TARGET_OBJECTS:tinsmith_core>)
target_link_libraries(tinsmith_shared PRIVATE tinsmith_core)
target_include_directories(tinsmith_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Releases only append to the interface, so the soname stays.
set_target_properties(tinsmith_shared PROPERTIES
  OUTPUT_NAME tinsmith EXPORT_NAME tinsmith LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  PUBLIC_HEADER ${PROJECT_SOURCE_DIR}/src/tinsmith.h)
# Windows has no visibility, so a list of the header's functions takes its place.
if(WIN32)
  set(header ${PROJECT_SOURCE_DIR}/src/tinsmith.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} declarations)
  string(REGEX MATCHALL "\nTIN_API [^(]*" exports "${declarations}")
  list(TRANSFORM exports REPLACE ".*[ *\n]" "")
  list(JOIN exports "\n" exports)
  file(CONFIGURE OUTPUT tinsmith.def CONTENT "EXPORTS\n${exports}\n")
  target_sources(tinsmith_shared PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/tinsmith.def)
endif()
install(TARGETS tinsmith_shared EXPORT tinsmith)

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tinsmith)
write_basic_package_version_file(tinsmith-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT tinsmith NAMESPACE tinsmith:: FILE tinsmith-config.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tinsmith-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
  ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(tinsmith.pc.in tinsmith.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tinsmith.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/samples DESTINATION ${CMAKE_INSTALL_DOCDIR}
  USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

add_library(tinsmith_driver OBJECT dataset.c layer.c open_options.c shim.cpp)
target_link_libraries(tinsmith_driver PUBLIC tinsmith_job)
target_compile_features(tinsmith_driver PRIVATE cxx_std_17)

# GDAL finds a driver by this file name, and calls the one symbol that it exports.
add_library(ogr_TINSMITH MODULE)
target_link_libraries(ogr_TINSMITH PRIVATE tinsmith_driver)
if(NOT WIN32 AND NOT APPLE)
  target_link_options(ogr_TINSMITH PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()
set_target_properties(ogr_TINSMITH PROPERTIES PREFIX ""
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gdalplugins)
install(TARGETS ogr_TINSMITH DESTINATION ${CMAKE_INSTALL_LIBDIR}/gdalplugins)

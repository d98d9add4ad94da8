# The plugin is put together in qgis/tinsmith of the build folder, and zipped from there.
set(staged ${PROJECT_BINARY_DIR}/qgis/tinsmith)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/tinsmith
  tinsmith/*.py tinsmith/*.svg)
foreach(name ${sources})
  configure_file(tinsmith/${name} ${staged}/${name} COPYONLY)
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/LICENSE ${staged}/LICENSE COPYONLY)
configure_file(metadata.txt.in ${staged}/metadata.txt @ONLY)
add_custom_command(OUTPUT ${staged}/options.json
  COMMAND tinsmith_describe catalogue ${staged}/options.json
  DEPENDS tinsmith_describe VERBATIM)

set(files ${sources} LICENSE metadata.txt options.json)
list(TRANSFORM files PREPEND ${staged}/)
set(zip ${PROJECT_BINARY_DIR}/tinsmith-qgis.zip)
add_custom_command(OUTPUT ${zip}
  COMMAND ${CMAKE_COMMAND} -E tar cf ${zip} --format=zip ${files}
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/qgis DEPENDS ${files} VERBATIM)
add_custom_target(qgis_zip ALL DEPENDS ${zip})

install(FILES ${files} DESTINATION ${CMAKE_INSTALL_DATADIR}/qgis/python/plugins/tinsmith)

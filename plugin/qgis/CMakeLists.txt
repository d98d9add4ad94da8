# The plugin is put together in qgis/tinsmith of the build folder, and zipped from there.
set(staged ${PROJECT_BINARY_DIR}/qgis/tinsmith)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/tinsmith
  tinsmith/*.py tinsmith/*.svg tinsmith/*.model3)
foreach(name ${sources})
  configure_file(tinsmith/${name} ${staged}/${name} COPYONLY)
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/LICENSE ${staged}/LICENSE COPYONLY)

# The public repository wants these of whoever publishes the zip; docs/qgis.md has its rules.
set(TINSMITH_PLUGIN_AUTHOR "The tinsmith authors" CACHE STRING "Who publishes the QGIS plugin")
set(TINSMITH_PLUGIN_EMAIL "" CACHE STRING "Their address")
set(TINSMITH_PLUGIN_HOMEPAGE "" CACHE STRING "URL of the QGIS plugin's manual")
set(TINSMITH_PLUGIN_REPOSITORY "" CACHE STRING "URL of its source code")
set(TINSMITH_PLUGIN_TRACKER "" CACHE STRING "URL of its issue tracker")
set(publisher "")
foreach(key author email homepage repository tracker)
  string(TOUPPER TINSMITH_PLUGIN_${key} setting)
  string(REPLACE "%" "%%" value "${${setting}}")
  if(key STREQUAL "author")
    set(form "^[^/]+$")
  elseif(key STREQUAL "email")
    set(form "^[^@ ]+@[^@ ]+$")
  else()
    set(form "^https?://[^/ ]+")
  endif()
  if(value MATCHES "${form}")
    string(APPEND publisher "${key}=${value}\n")
  elseif(value)
    message(FATAL_ERROR "The QGIS repository would refuse \"${${setting}}\" as ${setting}")
  endif()
endforeach()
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

# Runs on the staged files, before CPack packs them.

# The prefix decides the library folder, and GDAL looks for drivers only in the system's.
if(NOT CPACK_TINSMITH_PREFIX STREQUAL "/usr")
  message(FATAL_ERROR "The Debian package needs a build with -DCMAKE_INSTALL_PREFIX=/usr")
endif()

execute_process(COMMAND gzip -9n ${CPACK_TEMPORARY_DIRECTORY}/usr/share/man/man1/tinsmith.1
  COMMAND_ERROR_IS_FATAL ANY)

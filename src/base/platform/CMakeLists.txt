# The only code that calls the operating system. The library takes system.c alone, so it opens no
# file and keeps no global state.
if(WIN32)
  set(side windows)
else()
  set(side posix)
endif()
target_sources(tinsmith_core PRIVATE ${side}/system.c)

add_library(tinsmith_platform STATIC files.c ${side}/files.c ${side}/process.c)
target_link_libraries(tinsmith_platform PUBLIC tinsmith_core)
if(WIN32)
  target_sources(tinsmith_platform PRIVATE windows/wide.c)
endif()

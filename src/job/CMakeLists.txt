# The options and one pipeline for each command, shared by every front end.
file(GLOB_RECURSE job_sources CONFIGURE_DEPENDS *.c)

add_library(tinsmith_job STATIC ${job_sources})
target_link_libraries(tinsmith_job PUBLIC tinsmith_gis)

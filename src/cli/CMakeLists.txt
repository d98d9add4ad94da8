add_executable(tinsmith arguments.c help.c main.c terminal.c)
target_link_libraries(tinsmith PRIVATE tinsmith_job)
set_target_properties(tinsmith PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS tinsmith)

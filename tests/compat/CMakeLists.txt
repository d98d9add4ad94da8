# A program of the first release's day: it sees only that release's header.
add_executable(compat_program program.c)
target_include_directories(compat_program PRIVATE 0.1.0)
target_link_libraries(compat_program PRIVATE $<TARGET_LINKER_FILE:tinsmith_shared> m)
add_dependencies(compat_program tinsmith_shared)
add_test(NAME compat_program COMMAND compat_program
  WORKING_DIRECTORY $<TARGET_FILE_DIR:tinsmith_shared>) # where Windows finds the library

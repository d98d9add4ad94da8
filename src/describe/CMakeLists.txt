# A build tool that turns the table of options into the files that other front ends need.
add_executable(tinsmith_describe catalogue.c completion.c main.c manual.c)
target_link_libraries(tinsmith_describe PRIVATE tinsmith_job)

set(manual ${PROJECT_BINARY_DIR}/tinsmith.1)
set(completion ${PROJECT_BINARY_DIR}/tinsmith.bash)
add_custom_command(OUTPUT ${manual} ${completion}
  COMMAND tinsmith_describe manual ${manual}
  COMMAND tinsmith_describe completion ${completion}
  DEPENDS tinsmith_describe VERBATIM)
add_custom_target(tinsmith_descriptions ALL DEPENDS ${manual} ${completion})

install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME tinsmith)

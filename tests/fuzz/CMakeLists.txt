# With TINSMITH_FUZZ a target is a fuzzer. Otherwise it is a test that replays the kept inputs, which
# are in the folder of its name.
function(add_fuzz_target name source library)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE ${library})
  if(TINSMITH_FUZZ)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${name} PRIVATE replay.c)
    file(GLOB inputs CONFIGURE_DEPENDS ${name}/*)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${inputs})
  endif()
endfunction()

add_fuzz_target(mesher ../core/fuzz_mesher.c tinsmith_core)
if(TINSMITH_PROGRAM)
  add_fuzz_target(text fuzz_text.c tinsmith_job)
endif()

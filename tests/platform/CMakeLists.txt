foreach(name files process)
  add_executable(platform_${name} test_${name}.c)
  target_link_libraries(platform_${name} PRIVATE core_support tinsmith_platform)
endforeach()
add_test(NAME platform_files COMMAND platform_files)
# It starts itself again, for which it needs the emulator.
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
add_test(NAME platform_process COMMAND platform_process "Höhe 点𝔸" "${emulator} ./platform_process")

find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

add_library(core_support STATIC point_sets.c scenes.c support.c oracle.c)
target_link_libraries(core_support PUBLIC tinsmith_core ${CMOCKA_LIBRARY} ${GMP_LIBRARY})

file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
list(TRANSFORM tests REPLACE "^test_(.*)\\.c$" "\\1")
foreach(name ${tests})
  add_executable(test_${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE core_support)
  add_test(NAME core_${name} COMMAND test_${name})
endforeach()

set_tests_properties(core_failures core_threads core_promises core_lines core_surface
                     PROPERTIES LABELS slow)

# The sources with vector code are built again with narrower vectors, and take the library's place.
get_target_property(core_sources tinsmith_core SOURCES)
foreach(source ${core_sources})
  file(STRINGS ${source} uses REGEX TIN_FOR_EACH_PROCESSOR)
  if(uses)
    list(APPEND vector_sources ${source})
  endif()
endforeach()
foreach(bits 128 256 512)
  add_executable(print_meshes_${bits} print_meshes.c ${vector_sources})
  target_compile_definitions(print_meshes_${bits} PRIVATE TIN_WIDEST_VECTOR_BITS=${bits})
  target_link_libraries(print_meshes_${bits} PRIVATE core_support)
endforeach()
add_test(NAME core_instruction_sets COMMAND sh -ec
  "for bits in 128 256 512; do ./print_meshes_$bits > meshes_$bits; cmp meshes_128 meshes_$bits; done
  test -s meshes_128")

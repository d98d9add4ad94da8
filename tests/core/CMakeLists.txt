find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

add_library(core_support STATIC point_sets.c support.c oracle.c)
target_link_libraries(core_support PUBLIC tinsmith_core ${CMOCKA_LIBRARY} ${GMP_LIBRARY})

foreach(name predicates geometry sites mesh verify heights build promises delaunay degree staged patches surface
    lines tiles failures)
  add_executable(test_${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE core_support)
  add_test(NAME core_${name} COMMAND test_${name})
endforeach()

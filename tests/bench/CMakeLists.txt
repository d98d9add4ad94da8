# The peers that the benchmarks time. CGAL is used nowhere else.
enable_language(CXX)
find_library(GMP_LIBRARY gmp REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)

add_executable(cgal_delaunay cgal_delaunay.cpp)
target_compile_features(cgal_delaunay PRIVATE cxx_std_17)
target_compile_options(cgal_delaunay PRIVATE -frounding-math)
target_link_libraries(cgal_delaunay PRIVATE ${GMP_LIBRARY} ${MPFR_LIBRARY})

add_executable(read_csv read_csv.c)
target_link_libraries(read_csv PRIVATE tinsmith_job)

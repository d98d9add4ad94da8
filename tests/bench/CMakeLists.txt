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

add_executable(floor floor.c)
target_link_libraries(floor PRIVATE PkgConfig::GDAL)

add_executable(own_delaunay own_delaunay.c)
target_link_libraries(own_delaunay PRIVATE tinsmith_core)

add_executable(study study.c ../core/point_sets.c)
target_link_libraries(study PRIVATE tinsmith_core)

# All that touches GDAL, PROJ and GEOS.
find_package(PkgConfig REQUIRED)
pkg_check_modules(GDAL REQUIRED IMPORTED_TARGET GLOBAL gdal>=3.6)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET GLOBAL proj>=8)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET GLOBAL geos>=3.10)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
file(GLOB_RECURSE gis_sources CONFIGURE_DEPENDS *.c)

add_library(tinsmith_gis STATIC ${gis_sources})
target_link_libraries(tinsmith_gis PUBLIC tinsmith_platform PkgConfig::GDAL
  PRIVATE PkgConfig::PROJ PkgConfig::GEOS PkgConfig::SQLITE PkgConfig::ZLIB)
if(MINGW)
  # GDAL's headers would bring in names such as tell, and declare that its printf has no %zu.
  target_compile_definitions(tinsmith_gis PUBLIC __printf__=__gnu_printf__
    "$<$<COMPILE_LANGUAGE:C>:NO_OLDNAMES;S_IFDIR=_S_IFDIR;S_IFREG=_S_IFREG>")
endif()

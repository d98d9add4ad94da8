# The core: no GIS header, no printing, no exit, no global state.
find_package(Threads REQUIRED)
file(GLOB core_sources CONFIGURE_DEPENDS
  base/*.c geometry/*.c mesh/*.c spline/*.c model/*.c subset/*.c degree/*.c mesher/*.c surface/*.c
  measure/*.c tiling/*.c)

# The program and the tests link the static core, and may use its inner headers.
add_library(tinsmith_core STATIC ${core_sources})
target_include_directories(tinsmith_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tinsmith_core PUBLIC Threads::Threads m)

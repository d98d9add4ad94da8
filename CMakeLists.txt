cmake_minimum_required(VERSION 3.20)

file(STRINGS src/tinsmith.h version_line REGEX "define TIN_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(tinsmith VERSION ${version} LANGUAGES C)

option(TINSMITH_PROGRAM "Build the tinsmith program, which needs GDAL" ON)
option(TINSMITH_TESTS "Build the tests" OFF)
option(TINSMITH_WERROR "Treat warnings as errors" OFF)
option(TINSMITH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Exact predicates and equal results on every processor both rule out fused multiply-add.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow
  "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wconversion;-Wstrict-prototypes;-Wmissing-prototypes;-Wvla>")
add_compile_definitions($<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>)
if(TINSMITH_WERROR)
  add_compile_options(-Werror)
endif()
if(TINSMITH_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer -UNDEBUG)
  add_link_options(${sanitizers})
endif()

include(GNUInstallDirs)
add_subdirectory(src)

add_library(tinsmith_shared SHARED $<TARGET_OBJECTS:tinsmith_core>)
target_link_libraries(tinsmith_shared PRIVATE tinsmith_core)
set_target_properties(tinsmith_shared PROPERTIES OUTPUT_NAME tinsmith LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} PUBLIC_HEADER src/tinsmith.h)
install(TARGETS tinsmith_shared)

if(TINSMITH_PROGRAM)
  add_subdirectory(src/gis)
  add_subdirectory(src/job)
  add_subdirectory(src/cli)
endif()
if(TINSMITH_TESTS)
  enable_testing()
  add_subdirectory(tests/core)
endif()

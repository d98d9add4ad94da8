cmake_minimum_required(VERSION 3.20)
project(hill LANGUAGES C)

find_package(tinsmith 0.1 REQUIRED)
add_executable(hill hill.c)
target_link_libraries(hill PRIVATE tinsmith::tinsmith)

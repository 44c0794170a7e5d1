cmake_minimum_required(VERSION 3.16)
project(softpolar_examples C)

find_package(softpolar 0.1 REQUIRED)

add_executable(decode decode.c)
target_link_libraries(decode softpolar::softpolar)

add_executable(slot slot.c)
target_link_libraries(slot softpolar::static)

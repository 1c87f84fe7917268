cmake_minimum_required(VERSION 3.16)
project(samples C)

add_executable(time_reverse time_reverse.c reverse.c)
add_library(histogram histogram.c)

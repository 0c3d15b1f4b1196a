# The C test programs. The Makefile builds them once for each compiler or sanitiser.
cmake_minimum_required(VERSION 3.18)
project(atros_tests LANGUAGES C)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
add_subdirectory(../../c_kernels c_kernels EXCLUDE_FROM_ALL)
find_package(Threads REQUIRED)
link_libraries(atros_objects)

add_executable(checks checks.c allocations.c speech.c)
target_link_libraries(checks Threads::Threads)
target_link_options(checks PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free)

add_executable(damage damage.c speech.c)
add_executable(vectors ../kernels/vectors.c)

# Python's extension, from the same objects.
if(BINDING)
    add_library(binding MODULE ${BINDING})
    target_include_directories(binding SYSTEM PRIVATE ${PYTHON_INCLUDE})
    target_compile_options(binding PRIVATE -w) # cffi wrote it
endif()

cmake_minimum_required(VERSION 3.18...4.0)
project(vmi LANGUAGES CXX)

option(VMI_WARNINGS_AS_ERRORS "Fail on any compiler warning" OFF)
option(VMI_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/vmi/search/cpp/*.cpp)
nanobind_add_module(_engine NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
# As one unit the search compiles several times sooner, and is inlined across its files.
set_target_properties(_engine PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(src/vmi/search/cpp/bindings.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_features(_engine PRIVATE cxx_std_20)
target_include_directories(_engine PRIVATE src/vmi/search/cpp)

if(MSVC)
  target_compile_options(_engine PRIVATE /W3 $<$<BOOL:${VMI_WARNINGS_AS_ERRORS}>:/WX>)
else()
  # Most loops run over one product or a few, where -O3's vectorising costs more than it gains.
  target_compile_options(_engine PRIVATE -Wall -Wextra -Wpedantic -fno-math-errno
    -fno-tree-vectorize $<$<BOOL:${VMI_WARNINGS_AS_ERRORS}>:-Werror>)
endif()

if(VMI_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(_engine PRIVATE -O1 -g -D_GLIBCXX_ASSERTIONS ${sanitizers})
  target_link_options(_engine PRIVATE ${sanitizers})
endif()

install(TARGETS _engine LIBRARY DESTINATION vmi/search)

# The kernels, once for each instruction set; the binding chooses among them at run time.
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CSRDCF_OPTIMISE -O3 CACHE STRING "The sanitizer build lowers it, to compile in time")
# Not -ffast-math: the kernels rely on how NaN compares.
add_compile_options(${CSRDCF_OPTIMISE} -Wall -Wno-psabi -fno-math-errno -fno-trapping-math -ffp-contract=fast)

Python3_add_library(_compiled MODULE WITH_SOABI binding.cpp scratch.cpp)
target_include_directories(_compiled SYSTEM PRIVATE ${PYBIND11_HEADERS})

function(add_kernels name)
  add_library(kernels_${name} OBJECT kernels.cpp)
  target_compile_definitions(kernels_${name} PRIVATE CSRDCF_TABLE=${name})
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_sources(_compiled PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512vl -mavx512bw -mavx512dq -mfma -mprefer-vector-width=512)
  target_compile_definitions(_compiled PRIVATE CSRDCF_X86)
endif()

install(TARGETS _compiled DESTINATION ${PACKAGE_DIR}/kernels)

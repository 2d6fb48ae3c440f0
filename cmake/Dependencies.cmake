# The first python3 on PATH is often not the one that has GNU Radio.
if(NOT COPRIME_PYTHON)
    find_program(COPRIME_PYTHON_ON_PATH python3)
    set(candidates ${Python_EXECUTABLE} ${PYTHON_EXECUTABLE} /usr/bin/python3
                   "${COPRIME_PYTHON_ON_PATH}")
    if(SKBUILD)
        # A wheel is for pip's own Python, whose packages pip hides through the environment.
        set(candidates "${Python_EXECUTABLE}")
        set(ignore_environment -E)
    endif()
    foreach(candidate IN LISTS candidates)
        execute_process(COMMAND "${candidate}" ${ignore_environment} -c "import gnuradio.gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(failed STREQUAL "0")
            set(COPRIME_PYTHON "${candidate}" CACHE FILEPATH "The Python that has GNU Radio")
            break()
        endif()
    endforeach()
endif()
if(NOT COPRIME_PYTHON AND SKBUILD)
    message(FATAL_ERROR "${Python_EXECUTABLE} does not import gnuradio. Use the pip of an "
                        "environment made by: /usr/bin/python3 -m venv --system-site-packages DIR")
elseif(NOT COPRIME_PYTHON)
    message(FATAL_ERROR "No Python here imports gnuradio. Install the gnuradio package, "
                        "or name the interpreter with -DCOPRIME_PYTHON=PATH.")
endif()
set(PYTHON_EXECUTABLE "${COPRIME_PYTHON}")
set(Python_EXECUTABLE "${COPRIME_PYTHON}")

# GNU Radio finds Python and Boost with modules that newer CMakes warn about.
foreach(policy CMP0148 CMP0167)
    if(POLICY ${policy})
        cmake_policy(SET ${policy} OLD)
    endif()
endforeach()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
find_package(hwy 1.0 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)

# The bindings must share GNU Radio's pybind11, so a copy from PyPI must not be found first.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
get_filename_component(gnuradio_cmake_root "${Gnuradio_DIR}" DIRECTORY)
find_package(pybind11 CONFIG QUIET NO_DEFAULT_PATH PATHS "${gnuradio_cmake_root}" /usr)
find_package(pybind11 CONFIG REQUIRED)

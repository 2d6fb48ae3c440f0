# Linked into both the library and the bindings, so that none of it has to be exported.
add_library(coprime-internal STATIC
    buffers.cc
    kernel/autocorrelation.cc
    kernel/cross_spectrum.cc
    kernel/gram.cc
    kernel/interleaver.cc
    kernel/lag_transform.cc
    kernel/outer_product_sum.cc
    kernel/window.cc)
target_include_directories(coprime-internal PUBLIC . "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(coprime-internal PUBLIC
    gnuradio::gnuradio-fft hwy::hwy PkgConfig::FFTW Volk::volk)

add_library(gnuradio-coprime SHARED
    aligner.cc
    autocorrelator_impl.cc
    averaging_block.cc
    combiner_impl.cc
    correlogram_impl.cc
    cross_spectra_impl.cc
    pattern.cc
    reducer.cc
    sampler_impl.cc
    tags.cc)
target_include_directories(gnuradio-coprime PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(gnuradio-coprime PUBLIC cxx_std_17)
target_link_libraries(gnuradio-coprime PUBLIC gnuradio::gnuradio-runtime PRIVATE coprime-internal)

if(SKBUILD)
    # A wheel cannot hold the symbolic links of a versioned library.
    install(TARGETS gnuradio-coprime LIBRARY DESTINATION "${COPRIME_LIB_DIR}")
else()
    set_target_properties(gnuradio-coprime PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS gnuradio-coprime EXPORT gnuradio-coprime-targets
            LIBRARY DESTINATION "${COPRIME_LIB_DIR}")
    install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
endif()

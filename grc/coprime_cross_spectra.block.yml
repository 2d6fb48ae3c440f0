id: coprime_cross_spectra
label: Co-prime Cross Spectra
category: '[Co-prime]'
flags: [python]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7)
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '1344'
-   id: averages
    label: Averages
    dtype: int
    default: '100'
-   id: window
    label: Window
    dtype: enum
    default: blackmanharris
    options: [blackmanharris, blackman, nuttall, flattop, hann, hamming, bartlett, parzen, rectangular]
    option_labels: [Blackman-Harris, Blackman, Nuttall, Flat top, Hann, Hamming, Bartlett, Parzen, Rectangular]

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.size }
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_size // pattern.period * pattern.size**2 }

asserts:
- ${ isinstance(pattern, coprime.pattern) }
- ${ fft_size > 0 and fft_size % (2 * pattern.period) == 0 }
- ${ fft_size <= 2**22 and fft_size * pattern.size <= 2**24 }
- ${ 1 <= averages <= 2**40 }

templates:
    imports: from gnuradio import coprime
    make: coprime.cross_spectra(${pattern}, ${fft_size}, ${averages}, '${window}')
    callbacks:
    - set_averages(${averages})

documentation: |-
    Averages the cross-spectra between the pattern's positions. Follow it with the unfolder.

    Input:
    Snapshots, from the sampler or the combiner.
    reset: any message announces a retune.

    Output:
    FFT Size / period Hermitian matrices, row by row, as one complex vector.

    Parameters:
    Pattern: the sampler's.
    FFT Size: a segment's length in full-rate samples, and the number of bins. It is a multiple of twice the period, as ID.fft_size(at_least) gives.
    Averages: segments for one output, which comes every Averages * FFT Size / 2 samples; may change while running.
    Window: tapers each segment.

file_format: 1

id: coprime_cross_spectra
label: Co-prime Cross Spectra
category: '[Co-prime]'
flags: [python, cpp]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: fft_size
    label: FFT Size
    dtype: raw
    default: None
-   id: averages
    label: Averages
    dtype: real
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
    vlen: ${ int(fft_size or pattern.fft_size(1344)) // pattern.period * pattern.size**2 }

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.cross_spectra(${pattern}, ${fft_size if fft_size() is not None else f'({pattern}).fft_size(1344)'}, ${averages}, '${window}')
    callbacks:
    - set_averages(${averages})

cpp_templates:
    includes: ['#include <gnuradio/coprime/cross_spectra.h>']
    declarations: coprime::cross_spectra::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::cross_spectra::make(${cpp(pattern)}, ${pattern().fft_size(1344) if fft_size() is None else f'std::llround({cpp(fft_size)})'}, std::llround(${cpp(averages)}), ${cpp(window)});
    callbacks:
    - <%! from gnuradio.coprime._grc import cpp %>set_averages(std::llround(${cpp(averages)}))
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    Averages the cross-spectra between the pattern's positions. Follow it with the unfolder.

    Input:
    Snapshots, from the sampler or the combiner.
    reset: any message announces a retune.

    Output:
    FFT Size / period Hermitian matrices, row by row, as one complex vector.

    Parameters:
    Pattern: the sampler's.
    FFT Size: a segment's length in full-rate samples, and the number of bins. It is a multiple of twice the period, as ID.fft_size(at_least) gives; None takes the first from 1344 up.
    Averages: segments for one output, which comes every Averages * FFT Size / 2 samples; may change while running.
    Window: tapers each segment.

file_format: 1

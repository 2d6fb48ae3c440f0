id: coprime_correlogram
label: Co-prime Correlogram
category: '[Co-prime]'
flags: [python, cpp]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: lag_range
    label: Lag Range
    dtype: enum
    default: full
    options: [full, continuous, prototype]
    option_labels: [Full, Continuous, Prototype]
-   id: fft_size
    label: FFT Size
    dtype: real
    default: '1024'
-   id: averages
    label: Averages
    dtype: real
    default: '1'
-   id: window
    label: Lag Window
    dtype: enum
    default: rectangular
    options: [rectangular, bartlett, hann, hamming, parzen]
    option_labels: [Rectangular, Bartlett, Hann, Hamming, Parzen]
-   id: alpha
    label: Alpha
    dtype: real
    default: '1.0'
-   id: db
    label: dB
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.num_lags(lag_range) }
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: float
    vlen: ${ int(fft_size) }

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.correlogram(${pattern}, '${lag_range}', ${fft_size}, ${averages}, '${window}', ${alpha}, ${db})
    callbacks:
    - set_averages(${averages})
    - set_alpha(${alpha})

cpp_templates:
    includes: ['#include <gnuradio/coprime/correlogram.h>']
    declarations: coprime::correlogram::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::correlogram::make(${cpp(pattern, lag_range)}, std::llround(${cpp(fft_size)}), std::llround(${cpp(averages)}), ${cpp(window, alpha, db)});
    callbacks:
    - <%! from gnuradio.coprime._grc import cpp %>set_averages(std::llround(${cpp(averages)}))
    - <%! from gnuradio.coprime._grc import cpp %>set_alpha(${cpp(alpha)})
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    The paper's spectrum: the transform of the lags. It needs few samples, but every signal has side lobes about 5 dB down.

    Input:
    Lag vectors from the autocorrelator.
    reset: any message announces a retune.

    Output:
    Spectra, lowest frequency first. White noise of power 1 reads 1 in every bin.

    Parameters:
    Pattern, Lag Range: the autocorrelator's.
    FFT Size: the number of bins; any size.
    Averages: how many inputs make one output; may change while running.
    Lag Window: tapers the lags.
    Alpha: y = alpha*new + (1 - alpha)*y, so 1 is no smoothing; may change while running.
    dB: put out 10*log10, floored at -300. Without it, bins can be negative.

file_format: 1

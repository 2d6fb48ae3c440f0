id: coprime_reconstructor
label: Co-prime Reconstructor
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
    default: '32'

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

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.reconstructor(${pattern}, ${fft_size}, ${averages})

cpp_templates:
    includes: ['#include <gnuradio/coprime/reconstructor.h>']
    declarations: coprime::reconstructor::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::reconstructor::make(${cpp(pattern)}, ${'std::nullopt' if fft_size() is None else f'std::llround({cpp(fft_size)})'}, std::llround(${cpp(averages)}));
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    Turns snapshots back into the full-rate stream, for any demodulator or decoder. It works where signals fill less of the band than the share of samples kept: 28% for the default pattern.

    A Function Probe on signal_to_error reads the expected signal-to-error ratio in dB. Under 10 dB, the band is too densely occupied or mostly noise.

    Input:
    Snapshots, from the sampler, the combiner or a snapshot source.
    reset: any message announces a retune.

    Output:
    One period of complex samples for each snapshot. Sample i is sample i of the original, with its time and tuning tags. A snapshot with NaN or Inf becomes zeros.

    Parameters:
    Pattern: the sampler's.
    FFT Size: a segment's length in full-rate samples, rounded up to a multiple of twice the period; None takes the first from 1344 up.
    Averages: segments that share one spectrum. Fewer follow a changing band sooner, and more are faster. The output lags by up to (Averages + 1) * FFT Size / 2 samples.

file_format: 1

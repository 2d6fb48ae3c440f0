id: coprime_sampler
label: Co-prime Sampler
category: '[Co-prime]'
flags: [python, cpp]

parameters:
-   id: type
    label: Input Type
    dtype: enum
    default: c
    options: [c, f, sc16]
    option_labels: [Complex, Float, Complex int16]
    option_attributes:
        dtype: [complex, float, sc16]
    hide: part
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: samp_rate
    label: Sample Rate
    dtype: raw
    default: None
    hide: ${ 'part' if samp_rate is None else 'none' }

inputs:
-   domain: stream
    dtype: ${ type.dtype }
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.size }

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.sampler_${type}(${pattern}, samp_rate=${samp_rate or None})
    callbacks:
    - set_samp_rate(${samp_rate})

cpp_templates:
    includes: ['#include <gnuradio/coprime/sampler.h>']
    declarations: coprime::sampler_${type}::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::sampler_${type}::make(${cpp(pattern, samp_rate)});
    callbacks:
    - <%! from gnuradio.coprime._grc import cpp %>set_samp_rate(${cpp(samp_rate)})
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    Keeps the pattern's samples of a full-rate stream and discards the rest. The first sample is position 0, and so is the first after a retune or a gap.

    Input:
    The full-rate stream. Complex int16 is divided by 32768.
    reset: any message announces a retune.

    Output:
    Snapshots: one period's kept samples as a complex vector.

    Parameters:
    Input Type: that of the source.
    Pattern: the ID of a Co-prime Pattern block, or coprime.pattern(M, N, period="prime").
    Sample Rate: the full rate in samples a second, or None to go by rx_rate tags. Give it behind a decimator, which leaves those tags stale, and at low rates, where it keeps the source's buffer to 50 ms.

file_format: 1

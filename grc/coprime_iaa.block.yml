id: coprime_iaa
label: Co-prime IAA
category: '[Co-prime]'
flags: [python, cpp]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: snapshots
    label: Snapshots
    dtype: real
    default: '10'
-   id: fft_size
    label: FFT Size
    dtype: real
    default: '1024'
-   id: db
    label: dB
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.size }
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
    make: coprime.iaa(${pattern}, ${snapshots}, ${fft_size}, ${db})
    callbacks:
    - set_snapshots(${snapshots})

cpp_templates:
    includes: ['#include <gnuradio/coprime/iaa.h>']
    declarations: coprime::iaa::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::iaa::make(${cpp(pattern)}, std::llround(${cpp(snapshots)}), ${cpp(fft_size, db)});
    callbacks:
    - <%! from gnuradio.coprime._grc import cpp %>set_snapshots(std::llround(${cpp(snapshots)}))
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    Narrow lines from as few as ten snapshots, by the iterative adaptive approach. It has none of the correlogram's side lobes while the lines are fewer than about half the pattern's positions. The snapshots may be independent, as those of an antenna array are.

    Input:
    Snapshots, from the sampler, the combiner or antennas at the pattern's positions.
    reset: any message announces a retune.

    Output:
    Spectra, lowest frequency first. A tone of amplitude 1 reads the number of positions, and white noise of power 1 reads about 1.

    Parameters:
    Pattern: the sampler's.
    Snapshots: how many make one spectrum; may change while running. To keep up with a radio use 1000 or more.
    FFT Size: the number of bins; any size.
    dB: put out 10*log10, floored at -300.

file_format: 1

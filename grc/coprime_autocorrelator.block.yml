id: coprime_autocorrelator
label: Co-prime Autocorrelator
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
-   id: normalization
    label: Normalization
    dtype: enum
    default: biased
    options: [biased, unbiased]
    option_labels: [Biased, Unbiased]
-   id: snapshots
    label: Snapshots
    dtype: real
    default: '1000'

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
    vlen: ${ pattern.num_lags(lag_range) }

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.autocorrelator(${pattern}, '${lag_range}', '${normalization}', ${snapshots})
    callbacks:
    - set_snapshots(${snapshots})

cpp_templates:
    includes: ['#include <gnuradio/coprime/autocorrelator.h>']
    declarations: coprime::autocorrelator::sptr ${id};
    make: |-
        <%! from gnuradio.coprime._grc import cpp %>\
        this->${id} = coprime::autocorrelator::make(${cpp(pattern, lag_range, normalization)}, std::llround(${cpp(snapshots)}));
    callbacks:
    - <%! from gnuradio.coprime._grc import cpp %>set_snapshots(std::llround(${cpp(snapshots)}))
    packages: [gnuradio-coprime]
    link: ['gnuradio::gnuradio-coprime']

documentation: |-
    Estimates the autocorrelation at every difference between two positions of a snapshot.

    Input:
    Snapshots, from the sampler or the combiner.
    reset: any message announces a retune.

    Output:
    Complex vectors r[0], r[1], ... Lags that no two positions give are 0.

    Parameters:
    Pattern: the sampler's.
    Lag Range: Full has the paper's period of lags, Continuous ends before the first hole, Prototype has MN.
    Normalization: Biased divides by the pattern's size, Unbiased by each lag's number of pairs.
    Snapshots: how many make one output; may change while running. At a radio's rate use 1000 or more.

file_format: 1

id: coprime_autocorrelator
label: Co-prime Autocorrelator
category: '[Co-prime]'
flags: [python]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7)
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
    dtype: int
    default: '1'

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
- ${ isinstance(pattern, coprime.pattern) }
- ${ lag_range != 'prototype' or pattern.m is not None }
- ${ 1 <= snapshots <= 2**40 }

templates:
    imports: from gnuradio import coprime
    make: coprime.autocorrelator(${pattern}, '${lag_range}', '${normalization}', ${snapshots})
    callbacks:
    - set_snapshots(${snapshots})

documentation: |-
    Estimates the autocorrelation at every difference between two positions of a snapshot.

    Input:
    Snapshots, from the sampler or the combiner.
    reset: any message announces a retune.

    Output:
    Complex vectors r[0], r[1], ... Lags that no two positions give are 0.

    Parameters:
    Pattern: the sampler's.
    Lag Range: Full has a period of lags, Continuous ends before the first hole, Prototype has MN.
    Normalization: Biased divides by the pattern's size, Unbiased by each lag's number of pairs.
    Snapshots: how many make one output; may change while running. At a radio's rate use 1000 or more.

file_format: 1

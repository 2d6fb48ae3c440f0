id: coprime_combiner
label: Co-prime Combiner
category: '[Co-prime]'
flags: [python]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7)
-   id: gated
    label: Gated
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: calibrate
    label: Calibrate
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: fs/M
    domain: stream
    dtype: complex
-   label: fs/N
    domain: stream
    dtype: complex
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.size }

asserts:
- ${ isinstance(pattern, coprime.pattern) }
- ${ pattern.m is not None }
- ${ pattern.extended or not gated }

templates:
    imports: from gnuradio import coprime
    make: coprime.combiner(${pattern}, ${gated}, ${calibrate})

documentation: |-
    Makes the sampler's snapshots from two slow converters. They need one clock, one start, and no anti-alias filter at the slow rate: two ordinary radios will not do. After a gap the block realigns them by rx_time; where it cannot, it logs why and ends the stream.

    Input:
    fs/M: every Mth sample. fs/N: every Nth sample.
    reset: any message announces a retune.

    Output:
    Snapshots: one period's kept samples as a complex vector.

    Parameters:
    Pattern: the ID of a Co-prime Pattern block that is not Custom.
    Gated: the fs/M input delivers nothing in the second half of each period.
    Calibrate: estimate the gain and phase of fs/M against fs/N, and remove them.

file_format: 1

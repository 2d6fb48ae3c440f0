id: coprime_sampler
label: Co-prime Sampler
category: '[Co-prime]'
flags: [python]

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
    default: coprime.pattern(3, 7)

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
- ${ isinstance(pattern, coprime.pattern) }

templates:
    imports: from gnuradio import coprime
    make: coprime.sampler_${type}(${pattern})

documentation: |-
    Keeps the pattern's samples of a full-rate stream and discards the rest. The first sample is position 0, and so is the first after a retune or a gap.

    Input:
    The full-rate stream. Complex int16 is divided by 32768.
    reset: any message announces a retune.

    Output:
    Snapshots: one period's kept samples as a complex vector.

    Parameters:
    Pattern: the ID of a Co-prime Pattern block.

file_format: 1

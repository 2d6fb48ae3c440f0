id: coprime_pattern
label: Co-prime Pattern
category: '[Co-prime]'
flags: [show_id, python, cpp]

parameters:
# Saved flowgraphs take a new parameter's default, so the canvas gets its prime period from Kind.
-   id: kind
    label: Kind
    dtype: enum
    default: prime
    options: [prime, extended, prototype, custom]
    option_labels: ['Extended, prime period', Extended, Prototype, Custom]
-   id: m
    label: M
    dtype: int
    default: '3'
    hide: ${ 'none' if kind != 'custom' else 'all' }
-   id: n
    label: N
    dtype: int
    default: '7'
    hide: ${ 'none' if kind != 'custom' else 'all' }
-   id: pair_period
    label: Period
    dtype: raw
    default: None
    options: [None, '"prime"']
    option_labels: [The paper's, Prime]
    hide: ${ 'none' if kind in ('extended', 'prototype') else 'all' }
-   id: period
    label: Period
    dtype: int
    default: '13'
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: positions
    label: Positions
    dtype: int_vector
    default: '[0, 1, 3, 9]'
    hide: ${ 'none' if kind == 'custom' else 'all' }
# The C++ generator declares every variable with the type of its `value`, and knows no pattern.
# The variable is a text there, and each block gets the pattern written out.
-   id: value
    dtype: string
    hide: all

value: ${ coprime._grc.or_none(coprime.pattern.from_positions, period, positions) if kind == 'custom' else coprime._grc.or_none(coprime.pattern, m, n, kind != 'prototype', 'prime' if kind == 'prime' else pair_period) }

asserts:
- ${ coprime._grc.builds() }

templates:
    # Saved flowgraphs may count on this block for math.
    imports: |-
        import math
        from gnuradio import coprime
    # No keywords: Companion would take `period=` for the use of a variable of that name.
    var_make: |-
        % if kind == 'custom':
        self.${id} = ${id} = coprime.pattern.from_positions(${period}, ${positions})
        % elif kind == 'prime':
        self.${id} = ${id} = coprime.pattern(${m}, ${n}, True, 'prime')
        % else:
        self.${id} = ${id} = coprime.pattern(${m}, ${n}, ${kind == 'extended'}, ${pair_period or None})
        % endif

cpp_templates:
    includes: ['#include <string>']
    var_make: ${id} = "Co-prime Pattern";

documentation: |-
    Which samples of each period are kept. Enter this block's ID as the Pattern of every block in a chain. It cannot change while the flowgraph runs. Other blocks' fields can use ID.size, ID.period, ID.num_lags("full") and ID.fft_size(at_least).

    Parameters:
    Kind: Extended keeps 2M + N - 1 of every 2MN samples. With a prime period it keeps the same and then pauses, so that no signal at a round fraction of the sample rate locks to the pattern; use that unless the samples come from two converters. Prototype keeps M + N - 1 of MN. Custom takes any positions.
    M, N: co-prime, and at least 2. "gr_coprime design" compares pairs.
    Period: in samples. For a pair: the paper's, the first prime from there up, or any number above the last position.
    Positions: the samples kept, from 0 to Period - 1.

file_format: 1

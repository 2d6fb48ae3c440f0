id: coprime_pattern
label: Co-prime Pattern
category: '[Co-prime]'
flags: [show_id, python]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: extended
    options: [extended, prototype, custom]
    option_labels: [Extended, Prototype, Custom]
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

value: ${ coprime.pattern.from_positions(period, positions) if kind == 'custom' else coprime.pattern(m, n, kind == 'extended') }

asserts:
- ${ kind == 'custom' or (m >= 2 and n >= 2) }
- ${ kind == 'custom' or math.gcd(m, n) == 1 }
- ${ kind != 'custom' or 0 <= min(positions) <= max(positions) < period }

templates:
    imports: |-
        import math
        from gnuradio import coprime
    var_make: |-
        % if kind == 'custom':
        self.${id} = ${id} = coprime.pattern.from_positions(${period}, ${positions})
        % else:
        self.${id} = ${id} = coprime.pattern(${m}, ${n}, ${kind == 'extended'})
        % endif

documentation: |-
    Which samples of each period are kept. Enter this block's ID as the Pattern of every block in a chain. It cannot change while the flowgraph runs.

    Parameters:
    Kind: Extended keeps 2M + N - 1 of every 2MN samples. Prototype keeps M + N - 1 of MN. Custom takes any positions.
    M, N: co-prime, and at least 2. M near N/2 has the lowest side lobes; "gr_coprime design" compares pairs.
    Period: in samples.
    Positions: the samples kept, from 0 to Period - 1.

    Other blocks' fields can use ID.size, ID.period, ID.num_lags("full") and ID.fft_size(at_least).

file_format: 1

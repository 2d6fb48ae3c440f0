id: coprime_music
label: Co-prime MUSIC
category: '[Co-prime]'
flags: [python]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: sources
    label: Sources
    dtype: real
    default: '2'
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
    vlen: ${ pattern.num_lags("continuous") }
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: float
    vlen: ${ int(fft_size) }

asserts:
- ${ coprime._grc.builds() }
- ${ coprime._grc.upstream_has(lag_range="continuous", normalization="unbiased") }

templates:
    imports: from gnuradio import coprime
    make: coprime.music(${pattern}, ${sources}, ${fft_size}, ${db})

documentation: |-
    Finds a known number of uncorrelated lines or sources, even more than the pattern has positions, by MUSIC on the lags.

    Input:
    Lag vectors from Co-prime Autocorrelator, with Lag Range set to Continuous and Normalization to Unbiased.
    reset: any message announces a retune.

    Output:
    One pseudo-spectrum for each input, lowest frequency first. Its highest peaks are the sources. Their heights are not powers.

    Parameters:
    Pattern: the autocorrelator's.
    Sources: how many there are; at most one fewer than the continuous lags, which is 23 for (3, 7). Too many draws false peaks, and too few misplaces the true ones.
    FFT Size: the number of bins; any size.
    dB: put out 10*log10.

file_format: 1

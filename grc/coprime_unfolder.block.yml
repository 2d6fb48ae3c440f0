id: coprime_unfolder
label: Co-prime Unfolder
category: '[Co-prime]'
flags: [python]

parameters:
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7)
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '1344'
-   id: averages
    label: Averages
    dtype: int
    default: '100'
-   id: method
    label: Method
    dtype: enum
    default: adaptive
    options: [adaptive, linear]
    option_labels: [Adaptive, Linear]
-   id: db
    label: dB
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_size // pattern.period * pattern.size**2 }

outputs:
-   domain: stream
    dtype: float
    vlen: ${ fft_size }

asserts:
- ${ isinstance(pattern, coprime.pattern) }
- ${ fft_size > 0 and fft_size % (2 * pattern.period) == 0 }
- ${ fft_size <= 2**22 and fft_size * pattern.size <= 2**24 }
- ${ 1 <= averages <= 2**40 }

templates:
    imports: from gnuradio import coprime
    make: coprime.unfolder(${pattern}, ${fft_size}, ${averages}, '${method}', ${db})
    callbacks:
    - set_averages(${averages})

documentation: |-
    Solves the cross-spectra for the full-rate spectrum.

    Input:
    Items from Co-prime Cross Spectra.

    Output:
    Spectra, lowest frequency first. White noise of power 1 reads 1 in every bin.

    Parameters:
    Pattern, FFT Size, Averages: those of Co-prime Cross Spectra.
    Method: Adaptive is close to Welch and never negative; each spectrum takes milliseconds to solve. Linear is unbiased and quick, but noisy beside strong signals.
    dB: put out 10*log10, floored at -300.

file_format: 1

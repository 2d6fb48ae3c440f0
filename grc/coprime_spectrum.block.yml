id: coprime_spectrum
label: Co-prime Spectrum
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
-   id: fft_size
    label: FFT Size
    dtype: raw
    default: '1344'
-   id: averages
    label: Averages
    dtype: int
    default: '100'
-   id: method
    label: Method
    dtype: enum
    default: adaptive
    options: [adaptive, linear, correlogram]
    option_labels: [Adaptive, Linear, Correlogram]
-   id: db
    label: dB
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: ${ type.dtype }
-   id: reset
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: float
    vlen: ${ fft_size or pattern.fft_size(1344) }

asserts:
- ${ isinstance(pattern, coprime.pattern) }
- ${ fft_size is None or (isinstance(fft_size, int) and 1 <= fft_size <= 2**22) }
- ${ fft_size is None or method == 'correlogram' or fft_size % (2 * pattern.period) == 0 }
- ${ fft_size is None or method == 'correlogram' or fft_size * pattern.size <= 2**24 }
- ${ 1 <= averages <= 2**40 }

templates:
    imports: from gnuradio import coprime
    make: coprime.spectrum_${type}(${pattern}, ${fft_size}, ${averages}, '${method}', ${db})
    callbacks:
    - set_averages(${averages})

documentation: |-
    The power spectrum from a fraction of the samples: the one block needed between a source and a plot. Give a QT GUI Vector Sink a Vector Size of FFT Size, an X-Axis Start of freq - samp_rate/2 and a Step of samp_rate / FFT Size.

    Input:
    The full-rate stream.
    reset: any message announces a retune. Connect a Variable to Message block for a radio that does not tag its retunes.

    Output:
    Spectra, lowest frequency first. White noise of power 1 reads 1 in every bin.

    Parameters:
    Pattern: coprime.pattern(M, N), or the ID of a Co-prime Pattern block.
    FFT Size: the number of bins. For Adaptive and Linear it is a multiple of twice the period; None takes the first from 1344 up.
    Averages: segments for one spectrum, or snapshots for Correlogram; may change while running. samp_rate / (5 * FFT Size) segments give 10 spectra a second.
    Method: Adaptive is close to Welch; each spectrum takes milliseconds to solve. Linear is unbiased but noisy. Correlogram is the paper's: the least latency, and high side lobes.
    dB: put out 10*log10, floored at -300.

file_format: 1

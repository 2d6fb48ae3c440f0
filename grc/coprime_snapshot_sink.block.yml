id: coprime_snapshot_sink
label: Co-prime Snapshot Sink
category: '[Co-prime]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: time.strftime("take_%Y%m%d_%H%M%SZ.sigmf-meta", time.gmtime())
-   id: pattern
    label: Pattern
    dtype: raw
    default: coprime.pattern(3, 7, period="prime")
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: center_freq
    label: Center Frequency
    dtype: real
    default: '0'
-   id: datatype
    label: Stored As
    dtype: enum
    default: cf32_le
    options: [cf32_le, ci16_le, ci8, cu8, rf32_le, ri16_le]
    option_labels: [Complex float32, Complex int16 (USRP), Complex int8 (HackRF), Complex uint8 (RTL-SDR), Real float32, Real int16]

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ pattern.size }

asserts:
- '${ coprime._grc.accepts(lambda: coprime._grc.module("blocks._snapshot_sink").check_arguments(path, pattern, samp_rate, center_freq, datatype)) }'

templates:
    imports: |-
        import time
        from gnuradio import coprime
    make: coprime.snapshot_sink(${path}, ${pattern}, ${samp_rate}, ${center_freq}, "${datatype}")
    callbacks:
    - set_samp_rate(${samp_rate})
    - set_center_freq(${center_freq})

documentation: |-
    Stores snapshots as a thinned recording, which Co-prime Snapshot Source and gr_coprime open. It is SigMF with an extension: other readers may refuse it, or show aliased channels. Each retune or gap starts a capture. What has been written still opens after a crash or a full disk.

    Input:
    Snapshots, from Co-prime Sampler or Co-prime Combiner.

    Parameters:
    File: NAME.sigmf-meta; the samples go to NAME.sigmf-data. The flowgraph refuses to start if either exists, so the default takes a new name from the time of each run.
    Pattern: that of the block before.
    Sample Rate: the full rate in samples a second. It follows a change of rx_rate tags in proportion, and may change while running.
    Center Frequency: in Hz, or 0 if unknown; an rx_freq tag overrides it, except behind a mixer. May change while running.
    Stored As: the radio's own integer type takes less room. Integers round to steps of 1/32768 or 1/128, and clip I and Q at 1. The real types are for a sampler with Float input.

file_format: 1

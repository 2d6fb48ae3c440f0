id: coprime_snapshot_source
label: Co-prime Snapshot Source
category: '[Co-prime]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ coprime._grc.module("blocks._snapshot_source").snapshot_length(path) }

asserts:
- ${ coprime._grc.builds() }

templates:
    imports: from gnuradio import coprime
    make: coprime.snapshot_source(${path}, ${repeat})

documentation: |-
    Plays a thinned recording, from Co-prime Snapshot Sink or "gr_coprime thin". The blocks after it need the recording's pattern: enter coprime.open_recording(FILE).pattern as theirs. It runs as fast as its output is taken; for real time, add a Throttle at the full rate divided by the period.

    Output:
    Snapshots. The first of each capture has the tags rx_rate, rx_freq and rx_time, as far as the recording knows them.

    Parameters:
    File: the full path of the .sigmf-meta file. It must exist, since it sets the length of the output.
    Repeat: starts again at the end, which is a gap.

file_format: 1

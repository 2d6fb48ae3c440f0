#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Redraws docs/images with this checkout's code. It needs what ./run.sh test installs.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
images=$root/docs/images
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
eval "$("$root/run.sh" paths)"
python=/usr/bin/python3

"$root/run.sh" demo --plot "$images/demo.png"
"$python" "$root/benchmarks/limits.py" "$images/limits.png"
"$python" "$root/examples/antenna_array.py" "$images/antenna_array.png"
"$python" "$root/examples/line_errors.py" "$images/line_errors.png"

PYTHONPATH=$PYTHONPATH:$root/tests "$python" -c '
from support.traffic import traffic
(traffic(seed=7, samples=1_200_000, count=24, lengths=(8000, 80_000))[0] / 200).tofile("band.cf32")'
"$root/run.sh" thin band.cf32 simulated.sigmf-meta --rate 2.4M --freq 868.3M
"$root/run.sh" bursts simulated.sigmf-meta --plot "$images/bursts.png" >/dev/null

# That test follows the tutorial on two virtual HackRFs.
"$root/run.sh" test tests/radio/test_pair.py -k "tutorials and True" --basetemp "$scratch/tutorial"
cp tutorial/test_*0/band.png "$images/two_radios.png"

on_screen() { xvfb-run -a -s "-screen 0 1600x1200x24" "$python" "$root/tools/$1" "${@:2}"; }
on_screen draw_display.py
on_screen draw_companion.py "$root/examples/paper.grc" "$images/paper.png"
on_screen draw_companion.py "$root/tools/first.grc" "$images/companion.png"

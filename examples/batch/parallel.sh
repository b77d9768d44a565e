#!/bin/bash
# Every plan in plans/, one to a core, with GNU parallel. Run it from the folder with scenario.ron.
# Run again after a stop, it skips what is finished and resumes the rest.
set -euo pipefail

floodwalk simulate scenario.ron --out base --backend cpu
parallel --joblog jobs.log --resume-failed \
    floodwalk simulate scenario.ron --plan '{}' --from base --out 'results/{/.}' --threads 1 ::: plans/*.ron
floodwalk report scenario.ron --run base results/* --out briefing.html

#!/bin/bash
# One plan for each task of a Slurm array. From the folder with scenario.ron and plans/:
#
#   job=$(sbatch --parsable --array=0-2 slurm.sh)    # for three plans
#   sbatch --dependency=afterok:"$job" --wrap 'floodwalk report scenario.ron --run results/* --out briefing.html'
#
# A task that is stopped and queued again goes on from its last checkpoint.
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=01:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
set -euo pipefail

plans=(plans/*.ron)
plan=${plans[SLURM_ARRAY_TASK_ID]}
exec floodwalk simulate scenario.ron --plan "$plan" --out "results/$(basename "$plan" .ron)" \
    --backend cpu --threads "${SLURM_CPUS_PER_TASK:-1}"

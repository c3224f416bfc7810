#!/bin/bash
# Joins the shards that slurm-shard.sbatch wrote. slurm-array.sh submits it:
#     sbatch --dependency=afterok:ARRAY cluster/slurm-merge.sbatch OUT.h5 8 FOLDER
#SBATCH --job-name=screenmap-merge
#SBATCH --time=01:00:00
#SBATCH --kill-on-invalid-dep=yes

# Load the modules that screenmap was built with here.

output=$1 shards=$2 folder=$3
"${SCREENMAP:-screenmap}" merge "$folder"/*-of-"$shards".h5 -o "$output"

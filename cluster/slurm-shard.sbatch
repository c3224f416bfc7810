#!/bin/bash
# One shard of a job array, which requeues itself until it is done. slurm-array.sh submits it:
#     sbatch --array=0-7 --ntasks=32 cluster/slurm-shard.sbatch CAMPAIGN.yaml 8 FOLDER
#SBATCH --job-name=screenmap-shard
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Load the modules that screenmap was built with here. 'srun --mpi=list' shows what may stand for pmix.

campaign=$1 shards=$2 folder=$3 shard=$SLURM_ARRAY_TASK_ID
# After a signal, or when a silent rank has to be killed, the launcher may lose the exit code. It is left in this file.
export SCREENMAP_EXIT_FILE=$folder/$shard.exit
rm -f "$SCREENMAP_EXIT_FILE"
SCREENMAP_RANKS=$SLURM_NTASKS srun --mpi=pmix --export=ALL --kill-on-bad-exit=1 "${SCREENMAP:-screenmap}" run \
  "$campaign" --shard "$shard/$shards" -o "$folder/$shard-of-$shards.h5"
status=$?
if [[ -s $SCREENMAP_EXIT_FILE ]]; then status=$(<"$SCREENMAP_EXIT_FILE") && rm "$SCREENMAP_EXIT_FILE"; fi
# For one of the tasks, SLURM_JOB_ID would name the whole array.
if ((status == 75)); then scontrol requeue "${SLURM_ARRAY_JOB_ID}_$shard"; fi
exit "$status"

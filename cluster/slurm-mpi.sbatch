#!/bin/bash
# One MPI job that requeues itself until its campaign is done:
#     sbatch --ntasks=128 --mem-per-cpu=250M cluster/slurm-mpi.sbatch CAMPAIGN.yaml [-o OUT.h5]
# It sets neither tasks nor memory, since a line here would clash with --ntasks-per-node or --mem given to sbatch.
#SBATCH --job-name=screenmap
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Load the modules that screenmap was built with here. 'srun --mpi=list' shows what may stand for pmix.

if [[ " $* " == *" --force "* ]]; then
  echo "With --force every requeue would start afresh: delete the old results file instead." >&2
  exit 2
fi

# After a signal, or when a silent rank has to be killed, the launcher may lose the exit code. It is left in this file.
export SCREENMAP_EXIT_FILE=screenmap-$SLURM_JOB_ID.exit
rm -f "$SCREENMAP_EXIT_FILE"
SCREENMAP_RANKS=$SLURM_NTASKS srun --mpi=pmix --export=ALL --kill-on-bad-exit=1 "${SCREENMAP:-screenmap}" run "$@"
status=$?
if [[ -s $SCREENMAP_EXIT_FILE ]]; then status=$(<"$SCREENMAP_EXIT_FILE") && rm "$SCREENMAP_EXIT_FILE"; fi
if ((status == 75)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"

#!/bin/bash
# One run on all machines of a Slurm job. It queues itself again until the run has finished.
#
#   sbatch --nodes 8 --time 4:00:00 slurm.sbatch orszag-tang --out /scratch/vortex.zarr
#
# The arguments are those of `larmor run`. Every machine needs larmor and nats-server on PATH,
# the case file and the store.

#SBATCH --job-name larmor
#SBATCH --ntasks-per-node 1
#SBATCH --exclusive
#SBATCH --mem 0
# SIGTERM five minutes before the time limit; allow more if a checkpoint takes longer.
#SBATCH --signal TERM@300
#SBATCH --requeue
#SBATCH --open-mode append
# The run goes on without a machine that fails.
#SBATCH --no-kill

# Keeps other users out of the server that rank 0 starts, unless NATS_URL names one.
if [[ -z $NATS_URL ]]; then
  NATS_TOKEN=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
  export NATS_TOKEN
fi

srun --kill-on-bad-exit=0 --wait=0 --cpu-bind=none larmor run "$@" --batch --resume
status=$?

if ((status == 3)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit $status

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
# The job goes on without a machine that fails, and srun's own --no-kill does the same for the step.
# If that machine is the first, where this script runs, Slurm queues the job again.
#SBATCH --no-kill

# Keeps other users out of the servers that the ranks start, unless NATS_URL names one.
if [[ -z $NATS_URL ]]; then
  NATS_TOKEN=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
  export NATS_TOKEN
fi

# srun's status is that of the worst task, which may be one that the run went on without.
# Rank 0 knows how the run ended, and is on this machine.
LARMOR_STATUS_FILE=$(mktemp)
export LARMOR_STATUS_FILE
task='
  larmor run "$@" --batch --resume &
  trap "kill -TERM $!" TERM
  while kill -0 $! 2> /dev/null; do wait $!; done
  wait $!
  status=$?
  ((SLURM_PROCID > 0)) || echo $status > "$LARMOR_STATUS_FILE"
  exit $status'
srun --no-kill --kill-on-bad-exit=0 --wait=0 --cpu-bind=none bash -c "$task" larmor "$@"
status=$?
[[ -s $LARMOR_STATUS_FILE ]] && status=$(< "$LARMOR_STATUS_FILE")
rm -f "$LARMOR_STATUS_FILE"

if ((status == 3)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"

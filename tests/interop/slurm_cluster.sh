#!/bin/bash
# slurm_cluster.sh FOLDER SCRIPT: runs the bash SCRIPT in FOLDER, on a Slurm cluster of two hosts.
# Start it under `unshare --net --uts --pid --fork --kill-child --mount-proc`: the hosts are then
# cut off from every real network, and all their processes end with this one.
set -eu
[[ $$ == 1 ]] || { echo "start this in namespaces of its own" >&2; exit 2; }
folder=$1
cd "$folder"
export PATH=$folder/bin:$PATH:/usr/sbin SLURM_CONF=$folder/slurm.conf

mount -t tmpfs none /run
printf '127.0.0.1 localhost\n192.0.2.1 node1\n192.0.2.2 node2\n' > hosts
mount --bind hosts /etc/hosts
hostname node1
ip link set lo up
ip netns add node2
ip link add wire type veth peer name wire netns node2
ip address add 192.0.2.1/24 dev wire
ip link set wire up
ip -n node2 address add 192.0.2.2/24 dev wire
ip -n node2 link set wire up
ip -n node2 link set lo up

mkdir state spool-node1 spool-node2
(umask 077 && head -c 128 /dev/urandom > munge.key)
munged --force --key-file munge.key --socket /run/munge.socket --pid-file /run/munge.pid \
  --log-file munge.log --seed-file /run/munge.seed

cat > slurm.conf <<CONF
ClusterName=test
SlurmctldHost=node1
SlurmUser=root
AuthInfo=socket=/run/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool-%n
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd-%n.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=node[1-2] CPUs=1 RealMemory=1000
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
slurmctld
slurmd
start_node2() { nsenter --net=/run/netns/node2 unshare --uts sh -c 'hostname node2 && slurmd'; }
export -f start_node2
start_node2
until [[ $(sinfo --noheader --states idle --format %D) == 2 ]]; do sleep 0.2; done
bash -eu -c "$2"

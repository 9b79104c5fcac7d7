#!/bin/sh
# Starts Debian's Slurm on this machine, and runs tools/cluster.R on it.
#
# Nothing is installed: the packages are unpacked under local/slurm. Slurm runs
# in namespaces of its own, where the only network is the loopback and every
# process ends with this script. That needs root, as slurmd does.
set -eu
home=$PWD/local/slurm

if [ "${1:-}" != inside ]; then
  [ "$(id -u)" = 0 ] || { echo "Slurm's daemons need root." >&2; exit 1; }
  if [ ! -d "$home/usr" ]; then
    mkdir -p "$home/debs"
    (cd "$home/debs" && apt-get -qq download slurmctld slurmd slurm-client \
      slurm-wlm-basic-plugins munge libmunge2 libhwloc15 libnuma1 liblua5.1-0)
    for package in "$home"/debs/*.deb; do dpkg -x "$package" "$home"; done
  fi
  exec unshare --net --uts --pid --mount-proc --kill-child sh "$0" inside
fi

ip link set lo up
# The resolver takes a machine with only 127.0.0.1 to have no IPv4 at all.
ip address add 127.0.0.2/8 dev lo
hostname localhost
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/state" "$work/spool" "$work/study" "$work/bin"
plugins=$(echo "$home"/usr/lib/*/slurm-wlm)
export PATH="$work/bin:$home/usr/bin:$home/usr/sbin:$PATH"
export LD_LIBRARY_PATH="$plugins:$(dirname "$plugins")"
export SLURM_CONF="$work/slurm.conf"
export USER=root

cat > "$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
PluginDir=$plugins
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
JobCompType=jobcomp/filetxt
JobCompLoc=$work/completed
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES
CONF

# future.batchtools calls sacct. With no database, it must read the file above.
printf '#!/bin/sh\nexec "%s" --completion "$@"\n' "$home/usr/bin/sacct" \
  > "$work/bin/sacct"
chmod +x "$work/bin/sacct"

# Waits for a command to succeed, or shows what the daemons said.
await() {
  for _ in $(seq 30); do "$@" > /dev/null 2>&1 && return; sleep 1; done
  tail "$work"/*.log >&2
  exit 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%T)" = idle ]; }

chmod 755 "$work"
mungekey --create --keyfile "$work/munge.key"
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" \
  > "$work/munge.log" 2>&1 &
await test -S "$work/munge.socket"
slurmctld-wlm -D > "$work/slurmctld.log" 2>&1 &
slurmd-wlm -D -d "$home/usr/sbin/slurmstepd-wlm" > "$work/slurmd.log" 2>&1 &
await node_is_idle
sinfo --version

study=$PWD/tools/cluster.R
cd "$work/study"
Rscript "$study" || { tail "$work"/*.log >&2; exit 1; }

#!/usr/bin/env bash
# Solves one problem on a Slurm allocation, over as many wall times as it takes:
#
#   sbatch --ntasks=16 --cpus-per-task=4 scripts/sunder.sbatch FILE [flags of sunder submit]
#
# Each task is a worker. The master runs in the batch step, and keeps its state in the run folder, which every node must
# see. The result goes to result.json there.
#
#   SUNDER_BIN           the folder of the three programs, if they are not on PATH
#   SUNDER_RUN           the run folder, by default sunder-JOBID; name an earlier one to go on with its solve
#   SUNDER_HOST          the name by which other nodes reach the first, by default Slurm's name for it
#   SUNDER_MAX_REQUEUES  how often the job requeues itself, by default 20
#
#SBATCH --job-name=sunder
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
set -euo pipefail

say() {
	echo "sunder.sbatch: $*" >&2
}

fail() {
	say "$@"
	exit 1
}

alive() {
	kill -0 "$1" 2>/dev/null
}

# A trap waits for a command in the foreground, but not for one in the background.
pause() {
	sleep "$1" &
	wait $! || true
}

# Whoever can read the folder can use the cluster, so it must be private before the secret is made.
prepare_folder() {
	umask 077
	mkdir -p "$run"
	[ -O "$run" ] || fail "$run belongs to someone else"
	chmod 700 "$run"
	run=$(cd "$run" && pwd)
	rm -f "$run/address" "$run/cluster.env"
}

start_master() {
	local host=127.0.0.1 interface=127.0.0.1 url
	if [ "$SLURM_JOB_NUM_NODES" -gt 1 ] || [ -n "${SUNDER_HOST:-}" ]; then
		# Not the name's own address, which on the node itself is often a loopback one.
		host=${SUNDER_HOST:-$SLURMD_NODENAME} interface=0.0.0.0
	fi
	# Settings inherited from the login shell would be those of another cluster.
	unset SUNDER_NATS SUNDER_TOKEN SUNDER_CREDENTIALS
	sunder-master --listen "$interface:0" --http 127.0.0.1:0 --data "$run/data" \
		--token-file "$run/token" --create-token --address-file "$run/address" &
	master=$!
	until [ -s "$run/address" ]; do
		[ -z "$signal" ] || return 0
		alive "$master" || fail "the master did not start"
		pause 0.2
	done
	read -r url <"$run/address"
	printf 'export SUNDER_NATS=%q SUNDER_TOKEN_FILE=%q\n' "${url%%://*}://$host:${url##*:}" "$run/token" \
		>"$run/cluster.new"
	mv "$run/cluster.new" "$run/cluster.env"
	# shellcheck source=/dev/null
	source "$run/cluster.env"
}

# The step outlives the loss of a task or a node. Not every Slurm passes --cpus-per-task on to srun.
start_workers() {
	local threads=${SLURM_CPUS_PER_TASK:-1}
	srun --export=ALL --cpus-per-task="$threads" --kill-on-bad-exit=0 --wait=0 --no-kill --label \
		"$(command -v sunder-worker)" --threads "$threads" </dev/null &
	workers=$!
}

# After a requeue, the key makes the master answer with the job that it already has.
start_client() {
	sunder submit "$@" --key slurm --wait --json >"$run/result.new" &
	client=$!
}

# The client goes first, and without a chance to act on the signal; then the master, which checkpoints as it stops.
stop_all() {
	if [ -n "$client" ]; then
		kill -KILL "$client" 2>/dev/null || true
		wait "$client" 2>/dev/null || true
	fi
	if [ -n "$master" ]; then
		kill -TERM "$master" 2>/dev/null || true
		while alive "$master"; do pause 0.2; done
	fi
	# Slurm ends the workers with the job, and they hold nothing worth waiting for.
	client='' master=''
	rm -f "$run/address" "$run/cluster.env" "$run/result.new"
}

requeue() {
	say "$1"
	stop_all
	[ "${SLURM_RESTART_COUNT:-0}" -lt "${SUNDER_MAX_REQUEUES:-20}" ] ||
		fail "no requeues are left; to go on, submit again with SUNDER_RUN=$run"
	say "requeueing"
	scontrol requeue "$SLURM_JOB_ID" || fail "cannot requeue; to go on, submit again with SUNDER_RUN=$run"
	exit 0
}

act_on_signal() {
	case $signal in
	USR1) requeue "the wall time is near" ;;
	TERM) fail "ended by Slurm; unless it requeues the job, go on with SUNDER_RUN=$run" ;;
	esac
}

supervise() {
	while alive "$client"; do
		act_on_signal
		alive "$master" || lose "the master"
		alive "$workers" || lose "every worker"
		pause 1
	done
	local status=0
	wait "$client" || status=$?
	client=''
	if [ $status -ne 0 ]; then
		act_on_signal
		alive "$master" || lose "the master"
		exit $status
	fi
	mv "$run/result.new" "$run/result.json"
	say "the result is in $run/result.json"
}

# Slurm signals a job's processes one by one, and a job that was cancelled must not requeue itself.
lose() {
	pause 5
	act_on_signal
	requeue "$1 has exited"
}

if [ $# -eq 0 ] || [ -z "${SLURM_JOB_ID:-}" ]; then
	say "usage: sbatch [options] sunder.sbatch FILE [flags of sunder submit]"
	exit 2
fi
export PATH=${SUNDER_BIN:+$SUNDER_BIN:}$PATH
for program in sunder sunder-master sunder-worker; do
	command -v $program >/dev/null || fail "$program is not on PATH; set SUNDER_BIN to its folder"
done

run=${SUNDER_RUN:-sunder-$SLURM_JOB_ID}
signal='' master='' workers='' client=''
trap 'signal=${signal:-USR1}' USR1
trap 'signal=TERM' TERM INT
prepare_folder
trap stop_all EXIT

say "start $((${SLURM_RESTART_COUNT:-0} + 1)) in $run"
start_master
act_on_signal
start_workers
start_client "$@"
supervise

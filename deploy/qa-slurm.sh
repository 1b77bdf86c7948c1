#!/bin/bash
# Spreads `neurostream qa` over a Slurm job array, with one more job that merges the shards when they have all ended.
#
#   deploy/qa-slurm.sh ARCHIVE OUT [qa options]
#
# Run it on a login node; every node must see ARCHIVE, OUT and the command. Run it again to resume.
#   SHARDS       tasks in the array (8)
#   CPUS         cores for each task (4)
#   BASELINE     an earlier run to compare with, within TOLERANCE (0.02)
#   NEUROSTREAM  the command (neurostream)
# Slurm's own variables, such as SBATCH_PARTITION, SBATCH_TIMELIMIT and SBATCH_MEM_PER_NODE, apply to both jobs.
set -euo pipefail

if (($# < 2)); then
    echo "usage: $0 ARCHIVE OUT [qa options]" >&2
    exit 2
fi

archive=$1 out=$2
shift 2
qa=("${NEUROSTREAM:-neurostream}" qa "$archive" --out "$out" "$@")
export SHARDS=${SHARDS:-8}

case ${NEUROSTREAM_QA_STEP:-submit} in
shard)
    exec "${qa[@]}" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --jobs "${SLURM_CPUS_PER_TASK:-1}"
    ;;
merge)
    exec "${qa[@]}" --merge ${BASELINE:+--baseline "$BASELINE" --tolerance "${TOLERANCE:-0.02}"}
    ;;
submit)
    if [[ ! -d $archive ]] || ! command -v "${qa[0]}" >/dev/null; then
        echo "error: $archive must be a folder, and ${qa[0]} a command; set NEUROSTREAM to its path." >&2
        exit 2
    fi

    mkdir -p -- "$out/logs"
    logs=${out//%/%%}/logs
    array=$(NEUROSTREAM_QA_STEP=shard sbatch --parsable --export=ALL --job-name=neurostream-qa --array="1-$SHARDS" \
        --cpus-per-task="${CPUS:-4}" --output="$logs/shard-%A-%a.log" "$0" "$archive" "$out" "$@")

    # The merge runs even if a shard was killed: it then lists what is missing, and fails.
    merge=$(NEUROSTREAM_QA_STEP=merge sbatch --parsable --export=ALL --job-name=neurostream-qa-merge --dependency="afterany:${array%%;*}" \
        --output="$logs/merge-%j.log" "$0" "$archive" "$out" "$@")
    echo "Submitted array ${array%%;*} and merge ${merge%%;*}. The index will be $out/index.html."
    ;;
esac

#!/bin/bash
# Submits a campaign as an array of shards, and a merge that starts once all of them are done:
#     cluster/slurm-array.sh CAMPAIGN.yaml SHARDS OUT.h5 [sbatch options]
# The options hold for each shard, and for the merge too, but for its size: that is one task.
# After a failure, the same command goes on with the shards in OUT.shards/.
set -euo pipefail

refuse() {
  echo "$*" >&2
  exit 2
}

# The jobs may be given another folder with --chdir.
in_full() { [[ $1 == /* ]] && echo "$1" || echo "$PWD/$1"; }

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then refuse "usage: $0 CAMPAIGN.yaml SHARDS OUT.h5 [sbatch options]"; fi
[[ -f $1 ]] || refuse "$1: there is no such campaign: check the path."
[[ ! -e $3 ]] || refuse "$3: the file exists, so the shards could not be merged into it: name another, or remove it."
campaign=$(in_full "$1") shards=$2 output=$(in_full "$3") templates=$(dirname "$0")
folder=${output%.h5}.shards
shift 3

mkdir -p "$folder"
array=$(sbatch --parsable --array="0-$((shards - 1))" "$@" \
  "$templates/slurm-shard.sbatch" "$campaign" "$shards" "$folder")
echo "Submitted array $array"

# An --array, as given to limit how many shards run at once, is the one option that a later one cannot undo.
options=()
while (($# > 0)); do
  case $1 in
    -a | --array) shift ;;
    -a* | --array=*) ;;
    *) options+=("$1") ;;
  esac
  shift
done
sbatch ${options[@]+"${options[@]}"} --nodes=1 --ntasks=1 --ntasks-per-node=1 --cpus-per-task=1 \
  --dependency="afterok:${array%%;*}" "$templates/slurm-merge.sbatch" "$output" "$shards" "$folder"

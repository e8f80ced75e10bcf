#!/usr/bin/env bash
# The Python package as a user gets it: a wheel built from the source archive, installed in a fresh environment.
set -euo pipefail
source .ci/lib.sh
project=$PWD
scratch=$(mktemp -d)

"$ROTORLOSS_PYTHON" scripts/generate_python_schema.py | ruff format - | diff - python/rotorloss/schema.py ||
  { echo "python/rotorloss/schema.py is out of date: see scripts/generate_python_schema.py" >&2; exit 1; }

# The solver is compiled once more here, without the service. Optimising it would take longer than all its tests.
maturin sdist --out "$scratch" >/dev/null
CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}/wheel CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
  "$ROTORLOSS_PYTHON" -m pip wheel -q --no-deps --no-build-isolation --no-cache-dir -w "$scratch" "$scratch"/*.tar.gz

python3 -m venv --without-pip "$scratch/venv"
python=$scratch/venv/bin/python
"$ROTORLOSS_PYTHON" -m pip --python "$python" install -q --no-index "$scratch"/*abi3*.whl
cd "$scratch"
"$python" -c "import sys, rotorloss; assert rotorloss.solve(sys.argv[1])['cases']" "$project/examples/spm-18s8p.json"

# It has run with nothing beside it. From here on it also sees the tools that are installed already.
site_packages() { "$1" -c "import sysconfig; print(sysconfig.get_path('purelib'))"; }
site_packages "$ROTORLOSS_PYTHON" >"$(site_packages "$python")/tools.pth"
"$python" -m pytest -q -p no:cacheprovider "$project/python/tests"

PATH=$scratch/venv/bin:$PATH \
  "$python" -c "from nbclient.cli import main; main()" "$project/examples/segmentation.ipynb" &
notebook=$!

# Each optimiser fails unless it finds a feasible design.
start_service
for where in "" "--url=$URL"; do
  "$python" "$project/examples/optimise_pymoo.py" $where --designs 120
  "$python" "$project/examples/optimise_optuna.py" $where --designs 30
done
wait "$notebook"
rm -rf "$scratch"

"""Runs groups of the benchmark, or all of them, and rewrites their tables in docs/performance.md.

python3 scripts/update_performance.py [GROUP...]
"""

import re
import subprocess
import sys

from update_validation import ROOT, fill

PAGE = "performance.md"


def main() -> None:
    groups = re.findall(r"<!-- (?!end)(\S+) -->", (ROOT / "docs" / PAGE).read_text())
    if unknown := [group for group in sys.argv[1:] if group not in groups]:
        raise SystemExit(f"there is no group {unknown[0]}: choose from {', '.join(groups)}")
    for group in sys.argv[1:] or groups:
        command = ["cargo", "bench", "--quiet", "--bench", "speed", "--", group]
        table = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
        print(table, flush=True)
        fill(PAGE, {group: table})


if __name__ == "__main__":
    main()

"""Reproduce all five papers. Options, such as --quick and --dow PATH, go to each script."""

import subprocess
import sys
from pathlib import Path

from common import options

if __name__ == "__main__":
    options(__doc__)
    for name in ("rosadi_deistler", "nolan", "bodnar", "omelchenko", "ustat"):
        print(f"\n{'=' * 30} {name} {'=' * 30}", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py"), *sys.argv[1:]], check=True)

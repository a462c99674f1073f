"""Writes released/NAME.csv, the summary of each shipped study, with the `study` command of a release.

Usage: python released.py STUDY_COMMAND     (the files here are from commit 0ac5f68)
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

REPLICATIONS = 20
HERE = Path(__file__).resolve().parent


def record(command: str, study: Path) -> None:
    is_simulation = "replications" in tomllib.loads(study.read_text(encoding="utf-8"))
    few = ["--replications", str(REPLICATIONS)] if is_simulation else []

    with tempfile.TemporaryDirectory() as out:
        subprocess.run([command, str(study), "--out", out, *few], check=True, capture_output=True)
        shutil.copy(Path(out, "summary.csv"), HERE / "released" / f"{study.stem}.csv")


if __name__ == "__main__":
    (HERE / "released").mkdir(exist_ok=True)
    for path in sorted((HERE.parents[3] / "studies").glob("*.toml")):
        record(sys.argv[1], path)

"""Times rfcal beside its peers on the same data, and checks that the results agree."""

import argparse
import json
import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "RAYON")
# These would keep OpenBLAS from choosing its best kernels for the processor.
BLAS_OVERRIDES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


def prepare_python(existing: Path | None) -> Path:
    """The interpreter of an environment that has the peers."""
    interpreter = "Scripts/python.exe" if os.name == "nt" else "bin/python"
    if existing:
        return existing / interpreter
    directory = ROOT / "target" / "peers-venv"
    python = directory / interpreter
    if not python.exists():
        venv.create(directory, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "-r", str(HERE / "requirements.txt")]
    subprocess.run([str(python), *install], check=True)
    return python


def build_rfcal() -> list[str]:
    """The paths of the bench target's executable and of the program."""
    command = ["cargo", "build", "--release", "--workspace", "--bins"]
    command += ["--bench", "peers", "--message-format=json-render-diagnostics"]
    output = subprocess.check_output(command, cwd=ROOT, text=True)
    built = {
        message["target"]["name"]: str(message["executable"])
        for message in map(json.loads, output.splitlines())
        if message.get("executable")
    }
    return [built["peers"], built["rfcal"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="default: every row")
    parser.add_argument(
        "--venv", type=Path, help="a virtual environment that already has the peers"
    )
    arguments = parser.parse_args()
    environment = {k: v for k, v in os.environ.items() if k not in BLAS_OVERRIDES}
    environment |= {f"{library}_NUM_THREADS": "1" for library in THREAD_LIMITS}
    try:
        python = prepare_python(arguments.venv)
        command = [str(python), str(HERE / "compare.py"), *build_rfcal()]
        return subprocess.call([*command, *arguments.rows], env=environment)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    sys.exit(main())

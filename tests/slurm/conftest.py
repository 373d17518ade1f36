"""These tests use the end-to-end tests' fixtures and helpers."""
import runpy
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "cli"))
sojourn = runpy.run_path(f"{sys.path[-1]}/conftest.py")["sojourn"]

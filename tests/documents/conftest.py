"""These tests use the end-to-end tests' fixtures."""
import runpy
from pathlib import Path

sojourn = runpy.run_path(str(Path(__file__).parents[1] / "cli/conftest.py"))["sojourn"]

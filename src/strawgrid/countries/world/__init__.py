"""Every other country, from figures that cover the world."""

from pathlib import Path

DATA = Path(__file__).with_name("data")

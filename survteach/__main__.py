"""``python -m survteach`` is the same as ``survteach``."""

from survteach.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

"""``python -m stablets``."""

from stablets.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

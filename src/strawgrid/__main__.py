import sys

from strawgrid.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m estimkit` is the `estimkit` command."""

import sys

from estimkit.course.command import main

if __name__ == "__main__":
    sys.exit(main())

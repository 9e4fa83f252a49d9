"""`python -m epilib` is the `epilib` command."""

from .course.cli import main

raise SystemExit(main())

"""`python -m mechgeo` is the `mechgeo` command."""

import sys

from mechgeo.cli import main

sys.exit(main())

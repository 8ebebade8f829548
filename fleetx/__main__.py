"""`python -m fleetx`."""

from fleetx.cli import main

raise SystemExit(main())

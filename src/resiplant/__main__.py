"""`python -m resiplant`."""

from resiplant.cli import main

main()

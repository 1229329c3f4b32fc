"""``python -m minimaxlp``."""

from minimaxlp.cli.main import main

main()

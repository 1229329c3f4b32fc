"""``python -m minimaxlp``."""

import os
import sys

if __name__ == "__main__":
    # Python puts the working folder first on the path, where a user's own random.py would be run in place of Python's.
    if sys.path[0] in ("", os.getcwd()):
        del sys.path[0]
    from minimaxlp.cli.main import main

    main()

"""``python -m rdmm`` is the ``rdmm`` command."""

from rdmm.cli import main

if __name__ == "__main__":
    main()

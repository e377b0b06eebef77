"""A program of its own: Antimony on standard input, and SBML or the error on standard output."""

import sys
from contextlib import suppress

_MOST_BYTES = 2 * 2**30


def main() -> int:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit may be in force already
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    try:
        import antimony
    except (ImportError, OSError) as error:
        print(f"The antimony package does not load: {error}")
        return 1
    loaded = antimony.loadAntimonyString(sys.stdin.buffer.read().decode()) >= 0
    sbml = antimony.getSBMLString(antimony.getMainModuleName()) if loaded else None
    sys.stdout.buffer.write((sbml or antimony.getLastError()).encode())
    return 0 if sbml else 1


if __name__ == "__main__":
    sys.exit(main())

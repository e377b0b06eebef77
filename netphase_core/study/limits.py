"""How large a study and its files may be. docs/study-file.md lists the same figures."""

from netphase_core.errors import NetphaseError

MAX_FILE_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_ELEMENTS = 100_000
MAX_VALUES = 5_000_000  # state variables and parameters, over all elements
MAX_LINKS = 5_000_000
MAX_TOPOLOGY_LINKS = 500_000  # that a study's few words may ask for; they are made again at each reading
MAX_CELLS = 25_000_000  # of a table or a dense array in a file
MAX_GROUPS = 1000  # and as many couplings
MAX_GATES = 20  # library synapses of unlike kinetics from one group
MAX_PERIODS = 100_000
MAX_HARMONICS = 512
MAX_LABEL = 200
MAX_TITLE = 2000
MAX_ODE_CHARACTERS = 1_000_000  # of an XPPAUT file, with its arrays written out
MAX_ODE_LINE = 50_000  # characters, with its continuations
MAX_ODE_TERMS = 150_000  # with its functions and sums written out; about what a study's text can hold


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        amount = f"{count:,}" if count < 10**18 else "more than 10^18"
        raise NetphaseError("input", f"Too many {what}: {amount}, and the limit is {limit:,}.")


def check_bytes(count: int, limit: int = MAX_FILE_BYTES, state: str = "") -> None:
    if count > limit:
        advice = "Save a large network as an edge list or a sparse matrix."
        raise NetphaseError("input", f"The file is larger{state} than the limit of {limit // 2**20} MiB. {advice}")


def check_unpacked(count: int) -> None:
    check_bytes(count, MAX_UNPACKED_BYTES, ", once unpacked,")

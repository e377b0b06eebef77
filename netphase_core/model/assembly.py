"""Writing one function in LLVM's assembly language."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

_ARITHMETIC = {"+": "fadd contract", "-": "fsub contract", "*": "fmul contract", "/": "fdiv arcp"}
_COMPARISONS = {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "==": "oeq", "!=": "une"}
# Every other function has its name in the C library.
_CALLS = {
    "^": "pow",
    "abs": "llvm.fabs.f64",
    "min": "llvm.minimum.f64",
    "max": "llvm.maximum.f64",
    **{name: f"llvm.{name}.f64" for name in ("sqrt", "floor", "ceil")},
}
# The optimiser's time grows faster than the code. Without it the code is two to four times slower.
_LONGEST_OPTIMISED = 3000


class Code:
    """One function's instructions. Methods return the name of the value that they compute."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._cells: list[str] = []
        self._declared: dict[str, int] = {}
        self._numbers = itertools.count()
        self._written = self.cell("i64", "0")

    def value(self, instruction: str) -> str:
        name = f"%v{next(self._numbers)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def cell(self, kind: str, first: str) -> str:
        name = f"%c{next(self._numbers)}"
        self._cells.append(f"{name} = alloca {kind}")
        self.lines.append(f"store {kind} {first}, ptr {name}")
        return name

    def plus(self, a: str, b: str | float) -> str:
        return self.value(f"add nsw i64 {a}, {b}")

    def load(self, array: str, position: str, kind: str = "double") -> str:
        return self.value(
            f"load {kind}, ptr " + self.value(f"getelementptr inbounds {kind}, ptr %{array}, i64 {position}")
        )

    def index(self, position: str) -> str:
        return self.value(f"sext i32 {self.load('index', position, 'i32')} to i64")

    def write(self, number: str) -> None:
        """Append to `out`."""
        count = self.value(f"load i64, ptr {self._written}")
        place = self.value(f"getelementptr inbounds double, ptr %out, i64 {count}")
        self.lines += [f"store double {number}, ptr {place}"]
        self.lines += [f"store i64 {self.plus(count, 1)}, ptr {self._written}"]

    @contextmanager
    def loop(self, first: str, last: str) -> Iterator[str]:
        label, counter = f"loop{next(self._numbers)}", self.cell("i64", first)
        self.lines += [f"br label %{label}", f"{label}:"]
        k = self.value(f"load i64, ptr {counter}")
        more = self.value(f"icmp slt i64 {k}, {last}")
        self.lines += [f"br i1 {more}, label %{label}.body, label %{label}.end", f"{label}.body:"]
        yield k
        self.lines += [f"store i64 {self.plus(k, 1)}, ptr {counter}", f"br label %{label}", f"{label}.end:"]

    def operation(self, name: str, *x: str) -> str:
        def test(predicate: str, a: str, b: str = "0.0") -> str:
            return self.value(f"fcmp {predicate} double {a}, {b}")

        def choose(condition: str, yes: str = "1.0", no: str = "0.0") -> str:
            return self.value(f"select i1 {condition}, double {yes}, double {no}")

        if name in _ARITHMETIC:
            return self.value(f"{_ARITHMETIC[name]} double {x[0]}, {x[1]}")
        if name in _COMPARISONS:
            return choose(test(_COMPARISONS[name], *x))
        match name:
            case "neg":
                return self.value(f"fneg double {x[0]}")
            case "if":
                return choose(test("une", x[0]), x[1], x[2])
            case "not" | "heav":
                return choose(test("oeq" if name == "not" else "oge", x[0]))
            case "and" | "or":
                return choose(self.value(f"{name} i1 {test('une', x[0])}, {test('une', x[1])}"))
            case "switch":  # a NaN holds nothing
                return choose(test("uno", x[1]), x[0], x[1])
            case "sign":
                return choose(test("ogt", x[0]), "1.0", choose(test("olt", x[0]), "-1.0", x[0]))
            case "mod":
                turns = self.operation("floor", self.value(f"fdiv double {x[0]}, {x[1]}"))
                return self.operation("-", x[0], self.operation("*", x[1], turns))
        function = _CALLS.get(name, name)
        self._declared[function] = len(x)
        return self.value(f"call double @{function}({', '.join(f'double {a}' for a in x)})")

    def text(self) -> str:
        pure = "nounwind willreturn memory(none)"
        lines = [f"declare double @{name}({', '.join(['double'] * n)}) {pure}" for name, n in self._declared.items()]
        effort = "noinline optnone" if len(self.lines) > _LONGEST_OPTIMISED else ""
        lines += [f"define void @NAME(ptr %x, ptr noalias %out, ptr %real, ptr %index) nounwind {effort} {{"]
        return "\n".join([*lines, *self._cells, *self.lines, "ret void", "}"])

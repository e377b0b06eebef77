"""Whatever is not an ODE, or is at fault, is refused with its line and cause."""

import random
import re

import pytest
from formats.xpp.test_reading import FORMULAS, LENIENT, MODELS, with_formula

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode

DOUBLING = "f0(u)=u\n" + "".join(f"f{k + 1}(u)=f{k}(u+1)*f{k}(u+2)\n" for k in range(30)) + "x'=f30(x)"
REFUSALS = [
    ("x'=-q\nq=delay(x,1)", 2, "'delay' is a delay"),
    ("x'=del_shft(x,0,1)", 1, "'del_shft' is a delay"),
    ("par lag=2\nx'=delay(x,lag)", 2, "'delay' is a delay"),
    ("x'=delay(x,x)", 1, "'delay' is a delay"),
    ("x'=1\n\nglobal 1 x-1 x=0", 3, "A reset reads"),
    ("x'=1\nglobal 1 x-1 {x}", 2, "sets nothing"),
    ("vm'=1\nglobal 1 vm-1 {vmm=0}", 2, "Did you mean 'vm'?"),
    ("x'=q\nq=1\nglobal 1 x-1 {q=0}", 3, "'q' is neither"),
    ("par n=2\nx'=sum(1,n)of(x)\nglobal 1 x-1 {n=3}", 3, "must be constant"),
    ("table w data/w.tab\nx'=w(x)", 1, "needs the file 'w.tab'"),
    ("table w % 1 0 1 t\nx'=w(x)", 1, "at least 2 points"),
    ("table w % 3 0 t\nx'=w(x)", 1, "A table reads"),
    ("table w % 3 0 1 x\nx'=w(x)", 1, "not on the variable 'x'"),
    ("table w % 3 0 1 w(t)\nx'=w(x)", 1, "calls itself"),
    ("table w % 3 0 1 1/t\nx'=w(x)", 1, "no finite value at 0"),
    ("special k=conv(even,3,1,w,x0)\nx[0..2]'=k([j])", 1, "'w' is not a table"),
    ("table w % 2 0 1 1\nspecial k=conv(even,3,1,w,x0)\nx[0..2]'=k([j])", 1, "has 2 entries"),
    ("special k=mmult(2,2,w,x0)\nx[0..2]'=k(2)", 2, "no entry 2"),
    ("special k=gill(0,x)\nx'=k(0)", 1, "it has conv, sparse"),
    ("x(t+1)=x/2", 1, "'x(t+1)' is a map"),
    ("x'=x/2\n@ total=9, METH=Disc", 2, "is a map"),
    ("x'=sum(0,t)of(1)", 1, "not on the variable 't'"),
    ("u(t)=int{exp(-t)#u}", 1, "integral equation"),
    ("u'=-int[.5]{1#u}", 1, "integral equation"),
    ("volt u=1", 1, "integral equation"),
    ("x'=y\n0=x+y\nsolv y=1", 1, "'y' (line 3) is an algebraic equation"),
    ("x'=y\ny=0\nexport {x} {y}", 3, "'export' is compiled code"),
    ("#include more.ode\nx'=a", 2, "'more.ode' is not beside the model"),
    ("x'=besselj(0,x)", 1, "'besselj'"),
    ("par gca=1\nx'=gcaa", 2, "Did you mean 'gca'?"),
    ("x'=tnah(x)", 1, "Did you mean 'tanh'?"),
    ("x'=a\n# see \\alpha\npar a=1", 1, "Note line 3: A backslash"),
    ("par a=1\nA=2\nx'=a", 2, "already defined on line 1"),
    ("x'=a\na=b\nb=f(1)\nf(u)=a+u", 2, "defined through itself"),
    ("x'=a\na=sum(0,a)of(1)", 2, "nested more deeply"),
    ("x'=f(x)\nf(u)=f(u)", 2, "calls itself"),
    ("x'=f(1,2)\nf(u)=u", 1, "takes 1 argument, not 2"),
    ("x'=q\naux q=1", 1, "only an output"),
    ("x'=a\n!a=b\nb=x", 2, "not on the variable 'x'"),
    ("x'=1\ninit y=1", 2, "no differential equation"),
    ("par 1=5\nx'=1", 1, "holds no letter"),
    ("[1..3]'=1", 1, "holds no letter"),
    ("x''=-x", 1, "second-order"),
    ("x'=(1+x", 1, "Expected ')'"),
    ("x'=ph\nph=x%(2*pi)", 2, "mod(a,b)"),
    ("x'=x % 2", 1, "no operator %"),
    ("x'=x%period", 1, "no operator %"),
    ("x'=t % Period\npar period=2", 1, "no operator %"),
    ("x'=x % abs(x)", 1, "no operator %"),
    ("x'=f(x,2)\nf(u,w)=u % w", 2, "no operator %"),
    ("x'=1\naux ph=x % pi", 2, "no operator %"),
    ("x'=a\n!a=5%2", 2, "no operator %"),
    ("x[1..2]'=1\nx[1..2](0)=[j]%2", 2, "no operator %"),
    ("x'=2x", 1, "Expected an operator"),
    ("x'=1\n+exp(x)*2", 2, "backslash"),
    ("x'=2*not(x)", 1, "brackets"),
    ("x'=1e999", 1, "too large"),
    ("x[1..2]'=[2*j]", 1, "An index reads"),
    ("x[1..2]'=y[1..3]", 1, "only one range"),
    ("%[1..2]\nx[j]'=1", 1, "never closed"),
    ("x'=shift(x,1)", 1, "leads past"),
    ("x'=shift(x,x)", 1, "not on the variable 'x'"),
    ("x'=sum(1,2)of(sum(1,2)of(i'))", 1, "inside another"),
    ("x'=sum(0,1/0)of(1)", 1, "cannot be counted"),
    ("x[1..2]'=1\nx[1..2](0)=ln(0)", 2, "not a finite number"),
    ("x'=1\n@ fold=x,tor_per=0", 2, "positive"),
    ("2\nvariables x,y\nodex 1", 1, "old format"),
    ("x[0..999999999]'=1", 1, "limit of 1,000,000 characters"),
    ("#" * 1_000_001, 1, "limit of 1,000,000 characters"),
    ("x'=" + "1+" * 25_000 + "1", 1, "limit of 50,000 characters"),
    ("x'=sum(0,2e9)of(1)", 1, "limit of 150,000 terms"),
    ("x'=sum(1,70000)of(x*i')", 1, "limit of 150,000 terms"),
    (DOUBLING, None, "limit of 150,000 terms"),
    ("x'=" + "(" * 5000 + "1" + ")" * 5000, 1, "limit of 100 levels"),
    ("f0(u)=u\nf[1..500](u)=f[j-1](u)\nx'=f500(x)", 2, "limit of 100 levels"),
    ("a0=1\na[1..500]=sum(1,a[j-1])of(1)\nx'=a500", 2, "limit of 100 levels"),
    ("", None, "no differential equation"),
]


@pytest.mark.parametrize(("text", "line", "cause"), REFUSALS, ids=[text[:40] for text, _, _ in REFUSALS])
def test_refusal(text, line, cause):
    with pytest.raises(NetphaseError, match=re.escape(cause)) as refusal:
        read_ode(text)
    assert refusal.value.kind == "input"
    if line is not None:
        assert refusal.value.details["line"] == line
        assert refusal.value.message.startswith(f"line {line}: ")


SEEDS = [
    *MODELS,
    *LENIENT,
    *map(with_formula, FORMULAS),
    *(text for text, _, cause in REFUSALS if text and "limit" not in cause),
]
PIECES = [
    *"()[]{},=+-*/^<>&|!#%@'\"\\;._ \t\n\r\0jtx019π²٣İſ\u2028\u0301\ud800",
    *("..", "[j]", "[1..3]", "(0)", "i'", "not", "if", "sum", "shift(", "1e308", "par ", "aux ", "init ", "\n%"),
    *("\n@ fold=x\n", "pi", "mod(", "ran(", "d", "sum(0,2)of(", "x'=", "x[1..2](0)="),
]


def mutated(draw, seeds):
    text = draw.choice(seeds)
    for _ in range(draw.randint(1, 3)):
        at, other = draw.randrange(len(text) + 1), draw.choice(seeds)
        piece = draw.choice([draw.choice(PIECES), draw.choice(PIECES), "", f"\n{draw.choice(other.splitlines())}\n"])
        text = text[:at] + piece + text[at + draw.choice([0, 0, 1, 3]) :]
    return text


def test_damaged_files_are_read_or_clearly_refused():
    draw, read, messages = random.Random(1), 0, []
    for _ in range(3000):
        try:
            read += len(read_ode(mutated(draw, SEEDS)).groups)
        except NetphaseError as error:
            messages.append((error.kind, error.message))
    assert read > 200
    assert {kind for kind, _ in messages} == {"input"}
    assert [text for _, text in messages if not re.match(r"line \d+: |The file has no", text)] == []

"""`as_network`: the same vector field as the flat reading, in elements and links."""

import random
import re

import numpy as np
import pytest
from formats.xpp.oracles import assert_same_field, flat_order, rates
from formats.xpp.test_reading import CASES

import netphase_core as npc
from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode
from netphase_core.study.document import from_document, to_document
from netphase_core.study.values import with_values

# Text, the groups' sizes, the couplings' terms.
NETWORKS = {
    "ring": ((CASES / "ring.ode").read_text(), [10], ["v_j"]),
    "chain with its ends by hand": (
        "par d=.1\nv1'=-v1^3+d*(v2-v1)\nv[2..5]'=-v[j]^3+d*(v[j-1]-2*v[j]+v[j+1])\nv6'=-v6^3+d*(v5-v6)",
        [6],
        ["v_j - v_i"],
    ),
    "ghost cells": ("par d=.1\nv0=v1\nv6=v5\nv[1..5]'=1+d*(v[j-1]-2*v[j]+v[j+1])", [5], ["v_j - v_i"]),
    "phases": (
        "par k=2,w[0..5]=1.[j]\nh(u)=sin(u-.3)\nx[0..5]'=w[j]+k*sum(0,5)of(h(shift(x0,i')-x[j]))/6\n@ fold=x[0..5]",
        [6],
        ["sin(x_j - x_i - 0.3)"],
    ),
    "mean field": (
        "par g=2,e=-1\nall=sum(0,69)of(shift(s1,i'))/70\nv[1..70]'=[j]-g*all*(v[j]-e)\ns[1..70]'=v[j]^2-s[j]",
        [70],
        ["s_j"],
    ),
    "one presynaptic cell": (
        "par g=2,c=3\ns0=s3\nsyn[1..3]=g*s[j-1]*(v[j]-1)\nv[1..3]'=(1-v[j]^3-syn[j])/c\ns[1..3]'=v[j]-s[j]",
        [3],
        ["s_j"],
    ),
    "two populations and a scalar": (
        "e[1..3]'=a[j]-z\na[1..3]'=-e[j]\ni[1..3]'=b[j]+e[j]\nb[1..3]'=-i[j]\nz'=tanh(i1+i2+i3)-z+t",
        [3, 3, 1],
        ["z_j", "e_j", "i_j"],
    ),
    "a kernel": (
        "par a=2,s=3\ntable w % 5 -2 2 exp(-abs(t)/s)\nspecial k=conv(p,7,2,w,u0)\nu[0..6]'=tanh(a*k([j]))-u[j]/s",
        [7],
        ["u_j"],
    ),
    "thresholds of the sources": (
        "par th[1..3]=.0[j]\nx[1..3]'=sum(0,2)of(tanh(shift(x1,i')-shift(th1,i')))",
        [3],
        ["tanh(x_j - th_j)"],
    ),
    "a scalar with an array's name": ("par v=2\nv[1..2]'=v-v[j]", [2], []),
    "another period": ("x[1..2]'=[j]+sin(2*pi*(x1-x2))\n@ fold=x1,fold=x2,tor_per=1", [2], None),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_arrays_become_groups_and_links(name):
    text, sizes, terms = NETWORKS[name]
    study = read_ode(text, as_network=True)
    assert_same_field(from_document(to_document(study)), read_ode(text))
    assert [group.size for group in study.groups] == sizes
    assert terms is None or [term for coupling in study.couplings for term in coupling.terms.values()] == terms


def random_formula(draw, depth):
    if depth == 0 or draw.random() < 0.1:
        own = ["u[j]", "v[j]", "u[j-1]", "u[j+1]", "v[j+1]", "q[j]", "p[j]", "p[j+1]"]
        return draw.choice([*own, "a", "b2", "z", "u2", "mean", "t", "[j]", "2", "0", "d"])
    forms = [
        "{}+{}",
        "{}-{}",
        "({})*({})",
        "a*({})",
        "(-({}))",
        "({})/(2+sin({}))",
        "f({},{})",
        "max({},{})",
        "({})/b2",
    ]
    form = draw.choice([*forms, "{}+{}-{}", "if(({})>.3)then({})else({})", "p[j]*u1+p1*u2+b2*u3+d*u4+{}"])
    return form.format(*(random_formula(draw, depth - 1) for _ in range(form.count("{}"))))


@pytest.mark.parametrize("seed", range(60))
def test_a_random_network_keeps_its_field(seed):
    draw = random.Random(seed)
    text = f"""par a=.7,b2=-1.3,p[1..5]=.[j]
        !d=a*b2
        f(x,y)=tanh(x)-a*y
        u0=u4
        u5=u1
        v5=0
        mean=sum(0,3)of(shift(v1,i'))/4
        q[1..4]={random_formula(draw, 1).replace("q[j]", "v[j]")}
        u[1..4]'={random_formula(draw, 3)}
        v[1..4]'={random_formula(draw, 2)}
        z'=mean*u3-z
        u[1..4](0)=[j]/3
        set other {{a=.2,p2=3,b2=1,u3=5}}
        set plain {{p2=3,z=1}}"""
    flat, network = read_ode(text), read_ode(text, as_network=True)
    assert_same_field(network, flat)
    for name in flat.sets:
        if name in network.sets:
            assert_same_field(with_values(network, name), with_values(flat, name))
        else:
            assert any(f"The set '{name}' is left out" in note for note in network.notes)


def test_values_of_single_cells():
    text = "par i[3..5]=[j],g=2\nwiener w[3..5]\nv[3..5]'=i[j]+g*[j]+[j]*w[j]\ninit v4=1\nset s {i5=0,v3=7,g=1}"
    study = read_ode(text, as_network=True)
    (group,) = study.groups
    assert group.parameters == {"i": (3, 4, 5), "g": 2, "index": (3, 4, 5)}
    assert (group.initial, group.noise, group.labels) == ({"v": (0, 1, 0)}, {"v": (3, 4, 5)}, ("v3", "v4", "v5"))
    assert rates(with_values(study, "s")).tolist() == [6, 8, 5]


def test_a_parameter_that_has_gone_into_weights_is_no_slider():
    assert read_ode(NETWORKS["a kernel"][0], as_network=True).groups[0].parameters == {"a": 2}


SPIKING = """par i[1..3]=1.[j],g=.2,on=0
v[1..3]'=i[j]+on-v[j]+s[j]
s[1..3]'=-s[j]
n'=0
global 1 v1-1 {v1=0;s2=s2+g}
global 1 v2-1 {v2=0;s3=s3+2*g}
global 1 v3-1 {v3=0;s1=g/2+s1}
global 1 v1+v2-1.5 {n=n+v3}
global 1 t-1.7 {on=1}
global 0 t {s1=.1;s2=.1;s3=.3}
"""


def test_resets_and_kicks_give_the_same_time_course():
    flat, network = read_ode(SPIKING), read_ode(SPIKING, as_network=True)
    assert [group.size for group in network.groups] == [3, 1]
    assert {"s": "on spike: g_i"} in [coupling.terms for coupling in network.couplings]
    expected = npc.trace(flat, 6, 9).states[:, flat_order(network, flat)]
    np.testing.assert_allclose(npc.trace(network, 6, 9).states, expected, atol=1e-7)


@pytest.mark.parametrize(
    ("reset", "cause"),
    [
        ("global 1 v1-1 {v1=0;v2=0}", "sets 'v2', and a link can only add to it"),
        ("global 1 v1-1 {v1=0;v2=v2+v3}", "reads a third cell"),
        ("global 1 v1-v2 {v1=0;v2=0}", "watches several cells and sets several"),
        ("global 1 v1-1 {v1=0;v2=v2+1}\nglobal 1 v1 {v1=1;v3=v3+1}", "only its spike can"),
    ],
)
def test_what_no_link_can_do_is_refused_with_its_line(reset, cause):
    with pytest.raises(NetphaseError, match=f"line [23]: This cannot be read as a network: .*{re.escape(cause)}"):
        read_ode(f"v[1..3]'=1\n{reset}", as_network=True)


def test_the_flag_is_offered_only_where_there_are_arrays():
    study = read_ode(NETWORKS["ring"][0])
    assert study.groups[0].size == 1
    assert ["--as-network" in note for note in study.notes] == [True]
    assert read_ode("par a[1..2]=1\nx1'=a1\nx2'=a2").notes == ()
    with pytest.raises(NetphaseError, match="no array of variables"):
        read_ode("x1'=1\nx2'=1", as_network=True)

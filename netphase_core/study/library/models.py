"""The library of models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from netphase_core.study import fields
from netphase_core.study.schema import Group


@dataclass(frozen=True)
class Model:
    title: str
    source: str
    equations: str
    parameters: Mapping[str, float]
    initial: Mapping[str, float]
    variable: str  # the one that is usually coupled
    period: float  # of one element with these parameters; shown to users and tested, never used in a computation


MODELS = {
    "fitzhugh-nagumo": Model(
        "FitzHugh-Nagumo",
        "FitzHugh, Biophys. J. 1, 445 (1961); Nagumo, Arimoto and Yoshizawa, Proc. IRE 50, 2061 (1962)",
        "u' = delta*(v + a - b*u)\nv' = v - v^3/3 - u + I\n",
        {"a": 0.7, "b": 0.8, "delta": 0.08, "I": 0.8},
        {"u": 0.0, "v": 1.0},
        "v",
        36.51803247,
    ),
    "stuart-landau": Model(
        "Stuart-Landau",
        "Kuramoto, Chemical Oscillations, Waves, and Turbulence (Springer, 1984)",
        "r2 = x^2 + y^2\nx' = mu*x - omega*y - r2*(x - beta*y)\ny' = mu*y + omega*x - r2*(y + beta*x)\n",
        {"mu": 1.0, "omega": 2.0, "beta": 1.0},
        {"x": 1.0, "y": 0.0},
        "x",
        6.283185307,
    ),
    "van-der-pol": Model(
        "van der Pol",
        "van der Pol, Phil. Mag. 2, 978 (1926)",
        "x' = y\ny' = mu*(1 - x^2)*y - x\n",
        {"mu": 1.0},
        {"x": 2.0, "y": 0.0},
        "x",
        6.663286859,
    ),
    "morris-lecar": Model(
        "Morris-Lecar",
        "Morris and Lecar, Biophys. J. 35, 193 (1981), with the textbook parameters for a Hopf onset",
        "m_inf = (1 + tanh((V - V1)/V2))/2\n"
        "w_inf = (1 + tanh((V - V3)/V4))/2\n"
        "V' = (I - g_Ca*m_inf*(V - E_Ca) - g_K*w*(V - E_K) - g_L*(V - E_L))/C\n"
        "w' = phi*cosh((V - V3)/(2*V4))*(w_inf - w)\n",
        {"I": 110.0, "C": 20.0, "g_Ca": 4.4, "g_K": 8.0, "g_L": 2.0, "E_Ca": 120.0, "E_K": -84.0, "E_L": -60.0}
        | {"V1": -1.2, "V2": 18.0, "V3": 2.0, "V4": 30.0, "phi": 0.04},
        {"V": 20.0, "w": 0.2},
        "V",
        78.07755017,
    ),
    "hodgkin-huxley": Model(
        "Hodgkin-Huxley",
        "Hodgkin and Huxley, J. Physiol. 117, 500 (1952), with rest at -65 mV",
        "alpha_m = 0.1*(V + 40)/(1 - exp(-(V + 40)/10))\n"
        "beta_m = 4*exp(-(V + 65)/18)\n"
        "alpha_h = 0.07*exp(-(V + 65)/20)\n"
        "beta_h = 1/(1 + exp(-(V + 35)/10))\n"
        "alpha_n = 0.01*(V + 55)/(1 - exp(-(V + 55)/10))\n"
        "beta_n = 0.125*exp(-(V + 65)/80)\n"
        "V' = (I - g_Na*m^3*h*(V - E_Na) - g_K*n^4*(V - E_K) - g_L*(V - E_L))/C\n"
        "m' = alpha_m*(1 - m) - beta_m*m\n"
        "h' = alpha_h*(1 - h) - beta_h*h\n"
        "n' = alpha_n*(1 - n) - beta_n*n\n",
        {"I": 10.0, "C": 1.0, "g_Na": 120.0, "g_K": 36.0, "g_L": 0.3, "E_Na": 50.0, "E_K": -77.0, "E_L": -54.4},
        {"V": -65.0, "m": 0.05, "h": 0.6, "n": 0.32},
        "V",
        14.63832479,
    ),
    "wang-buzsaki": Model(
        "Wang-Buzsáki",
        "Wang and Buzsáki, J. Neurosci. 16, 6402 (1996)",
        "alpha_m = 0.1*(V + 35)/(1 - exp(-(V + 35)/10))\n"
        "beta_m = 4*exp(-(V + 60)/18)\n"
        "alpha_h = 0.07*exp(-(V + 58)/20)\n"
        "beta_h = 1/(1 + exp(-(V + 28)/10))\n"
        "alpha_n = 0.01*(V + 34)/(1 - exp(-(V + 34)/10))\n"
        "beta_n = 0.125*exp(-(V + 44)/80)\n"
        "m_inf = alpha_m/(alpha_m + beta_m)\n"
        "V' = (I - g_Na*m_inf^3*h*(V - E_Na) - g_K*n^4*(V - E_K) - g_L*(V - E_L))/C\n"
        "h' = phi*(alpha_h*(1 - h) - beta_h*h)\n"
        "n' = phi*(alpha_n*(1 - n) - beta_n*n)\n",
        {"I": 1.0, "C": 1.0, "g_Na": 35.0, "g_K": 9.0, "g_L": 0.1, "E_Na": 55.0, "E_K": -90.0, "E_L": -65.0}
        | {"phi": 5.0},
        {"V": -64.0, "h": 0.78, "n": 0.09},
        "V",
        16.75000154,
    ),
    "hindmarsh-rose": Model(
        "Hindmarsh-Rose",
        "Hindmarsh and Rose, Proc. R. Soc. Lond. B 221, 87 (1984)",
        "x' = y - a*x^3 + b*x^2 - z + I\ny' = c - d*x^2 - y\nz' = r*(s*(x - x_R) - z)\n",
        {"I": 2.0, "a": 1.0, "b": 3.0, "c": 1.0, "d": 5.0, "r": 0.001, "s": 4.0, "x_R": -1.6},
        {"x": -1.5, "y": -10.0, "z": 2.0},
        "x",
        430.7756117,
    ),
    "wilson-cowan": Model(
        "Wilson-Cowan",
        "Wilson and Cowan, Biophys. J. 12, 1 (1972)",
        "S_e = 1/(1 + exp(-a_e*(c1*E - c2*I + P - theta_e))) - 1/(1 + exp(a_e*theta_e))\n"
        "S_i = 1/(1 + exp(-a_i*(c3*E - c4*I + Q - theta_i))) - 1/(1 + exp(a_i*theta_i))\n"
        "E' = (-E + (1 - E)*S_e)/tau_e\n"
        "I' = (-I + (1 - I)*S_i)/tau_i\n",
        {"P": 1.25, "Q": 0.0, "c1": 16.0, "c2": 12.0, "c3": 15.0, "c4": 3.0}
        | {"a_e": 1.3, "theta_e": 4.0, "a_i": 2.0, "theta_i": 3.7, "tau_e": 8.0, "tau_i": 8.0},
        {"E": 0.2, "I": 0.1},
        "E",
        40.02728744,
    ),
    "brusselator": Model(
        "Brusselator",
        "Prigogine and Lefever, J. Chem. Phys. 48, 1695 (1968)",
        "x' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y\n",
        {"a": 1.0, "b": 3.0},
        {"x": 1.0, "y": 1.0},
        "x",
        7.156919921,
    ),
    "goodwin": Model(
        "Goodwin",
        "Goodwin, Adv. Enzyme Regul. 3, 425 (1965), in the form of Gonze et al., Biophys. J. 89, 120 (2005)",
        "X' = v1*K1^n/(K1^n + Z^n) - v2*X/(K2 + X)\nY' = k3*X - v4*Y/(K4 + Y)\nZ' = k5*Y - v6*Z/(K6 + Z)\n",
        {"v1": 0.7, "K1": 1.0, "n": 4.0, "v2": 0.35, "K2": 1.0, "k3": 0.7, "v4": 0.35, "K4": 1.0}
        | {"k5": 0.7, "v6": 0.35, "K6": 1.0},
        {"X": 0.1, "Y": 0.3, "Z": 2.0},
        "X",
        23.53981138,
    ),
    "roessler": Model(
        "Rössler",
        "Rössler, Phys. Lett. A 57, 397 (1976), with c below the first period doubling",
        "x' = -y - z\ny' = x + a*y\nz' = b + z*(x - c)\n",
        {"a": 0.2, "b": 0.2, "c": 2.5},
        {"x": 1.0, "y": 1.0, "z": 0.0},
        "x",
        5.748991183,
    ),
    "leaky-integrate-and-fire": Model(
        "Leaky integrate-and-fire",
        "after Lapicque, J. Physiol. Pathol. Gén. 9, 620 (1907), with a refractory period",
        "V' = (E_L - V + I)/tau\nwhen V >= V_th: V = V_reset; hold V for t_ref\n",
        {"I": 20.0, "tau": 10.0, "E_L": -65.0, "V_th": -50.0, "V_reset": -65.0, "t_ref": 2.0},
        {"V": -65.0, "V_hold": 0.0},
        "V",
        15.86294361,
    ),
    "quadratic-integrate-and-fire": Model(
        "Quadratic integrate-and-fire",
        "Latham, Richmond, Nelson and Nirenberg, J. Neurophysiol. 83, 808 (2000), without units",
        "v' = v^2 + I\nwhen v >= v_peak: v = v_reset\n",
        {"I": 1.0, "v_peak": 10.0, "v_reset": -10.0},
        {"v": -10.0},
        "v",
        2.942255349,
    ),
    "izhikevich": Model(
        "Izhikevich",
        "Izhikevich, IEEE Trans. Neural Netw. 14, 1569 (2003), regular spiking",
        "v' = 0.04*v^2 + 5*v + 140 - u + I\nu' = a*(b*v - u)\nwhen v >= 30: v = c; u = u + d\n",
        {"I": 10.0, "a": 0.02, "b": 0.2, "c": -65.0, "d": 8.0},
        {"v": -65.0, "u": -13.0},
        "v",
        44.81241367,
    ),
    "adaptive-exponential": Model(
        "Adaptive exponential",
        "Brette and Gerstner, J. Neurophysiol. 94, 3637 (2005), with the spike cut off at V_T + 5 Delta_T",
        "V' = (I - g_L*(V - E_L) + g_L*Delta_T*exp((V - V_T)/Delta_T) - w)/C\n"
        "w' = (a*(V - E_L) - w)/tau_w\n"
        "when V >= V_peak: V = V_reset; w = w + b\n",
        {"I": 1000.0, "C": 281.0, "g_L": 30.0, "E_L": -70.6, "V_T": -50.4, "Delta_T": 2.0, "tau_w": 144.0, "a": 4.0}
        | {"b": 80.5, "V_peak": -40.4, "V_reset": -70.6},
        {"V": -70.6, "w": 0.0},
        "V",
        36.04643812,
    ),
}

_SPELLINGS = {"rossler": "roessler", "rössler": "roessler", "wang-buzsáki": "wang-buzsaki"}
_SPELLINGS |= {"lif": "leaky-integrate-and-fire", "qif": "quadratic-integrate-and-fire", "adex": "adaptive-exponential"}


def library_key(name: object) -> object:
    """`Van der Pol` and `van_der_pol` both mean `van-der-pol`."""
    if not isinstance(name, str):
        return name
    key = "-".join(name.lower().replace("_", " ").replace("–", " ").split())
    return _SPELLINGS.get(key, key)


def with_model(group: Group, name: object, place: str) -> Group:
    """The group with a model's equations, and its defaults for the values that were not given."""
    key = fields.choice(library_key(name), f"{place}.model", MODELS, "model")
    model = MODELS[key]
    fields.table(group.parameters, f"{place}.parameters", model.parameters)
    return replace(
        group,
        model=key,
        equations=model.equations,
        parameters={**model.parameters, **group.parameters},
        initial={**model.initial, **group.initial},
    )


def is_library_model(group: Group) -> bool:
    """Whether the group is still exactly the model that it names."""
    model = MODELS.get(group.model or "")
    if model is None or model.equations != group.equations:
        return False
    return model.parameters.keys() == group.parameters.keys() and model.initial.keys() == group.initial.keys()

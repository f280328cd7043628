"""The equation and source of each stored number, as text. Nothing here computes."""

from collections.abc import Mapping
from typing import Any

Row = Mapping[str, Any]

UNITS_NOTE = (
    "Equations take kPa (absolute), kg/h, kg/m³, K, mm and cSt unless they say otherwise. C is the "
    "required Cv, Q = W/ρ in m³/h, Qs the flow in m³/h at 15 °C and 1 atm, and G the specific "
    "gravity: ρ/999.1 of a liquid, M/28.9647 of a gas. N2 = 0.00214, N4 = 76000, N5 = 0.00241, "
    "N6 = 2.7341."
)

_IEC = " [IEC 60534-2-1]"
_GAS_NOISE = " [IEC 60534-8-3]"
_LIQUID_NOISE = " [IEC 60534-8-4]"
_TOMOE = " [TOMOE technical data]"
_MASONEILAN = " [Masoneilan Control Valve Sizing Handbook]"
_US_GUIDE = " [Technical Information: Valve Selection]"
_CKD = " [CKD working fluid check list and flow rate characteristics]"
_IF97 = " [IAPWS-IF97]"

_LIQUID_CHOKE = "Δpch = (FLP/Fp)²·(p1 − FF·pv)" + _IEC
_GAS_CV = "C = W / (N6·Fp·Y·√(x·p1·ρ))" + _IEC
_FP = "Fp = 1 / √(1 + ΣK/N2·(C/d²)²)"
_NO_FITTINGS = "1: this method ignores reducers"
_THROTTLED = "at p2 and the inlet's enthalpy" + _IF97


def _velocities(density: str, bore: str, pressure: str, size: str) -> dict[str, str]:
    on_nominal = f"354·W / ({density}·D²), D the nominal size of the {size}" + _TOMOE
    return {
        "tomoe liquid": on_nominal,
        "tomoe steam": on_nominal,
        "tomoe": f"124.5·Qs·T1 / ({pressure}·D²), D the nominal size of the {size}" + _TOMOE,
        "": f"353.68·W / ({density}·{bore}²) in m/s [continuity]",
    }


# For each column, its equation under the first of a row's traits that is listed: see `_traits`.
_EQUATIONS: dict[str, dict[str, str]] = {
    "liquid_density": {"": "at the inlet, from the row or the fluid's table"},
    "vapor_density": {"": "at the inlet, from the row or p1·M / (z·8.31446·T1)"},
    "superheat": {"": "T1 less the boiling point at p1" + _IF97},
    "enthalpy": {"": "at the inlet state" + _IF97},
    "inlet_ratio": {"": "valve size / pipe bore; 1 if their nominal sizes are equal"},
    "outlet_ratio": {"": "valve size / pipe bore; 1 if their nominal sizes are equal"},
    "ki": {"": "Ki = 0.5·(1 − (d/D1)²)² + 1 − (d/D1)⁴" + _IEC},
    "sum_k": {"": "ΣK = Ki + (1 − (d/D2)²)² − (1 − (d/D2)⁴)" + _IEC},
    "basis_cv": {"": "the setting fp_basis is rated"},
    "fp": {
        "tomoe": _FP + ", ΣK = 0.5·(1 − (d/D1)²)² + (1 − (d/D2)²)² on nominal sizes" + _TOMOE,
        "ckd gas": _FP + _IEC,
        **dict.fromkeys(("masoneilan", "fci", "ckd"), _NO_FITTINGS),
        "viscous": _FP + ", or 1 where viscosity governs" + _IEC,
        "": _FP + _IEC,
    },
    "flp": {"": "FLP = FL / √(1 + FL²·max(Ki, 0)/N2·(C/d²)²)" + _IEC},
    "xtp": {"": "xTP = (xT/Fp²) / (1 + xT·max(Ki, 0)/N5·(C/d²)²)" + _IEC},
    "ff": {"": "FF = 0.96 − 0.28·√(pv/pc); 0.96 if pc is unknown" + _IEC},
    "x": {
        "two_phase": "x = min(Δp/p1, Fγ·xTP)" + _IEC,
        "": "x = min(k·Δp/p1, Fγ·xTP), k = 1, or Masoneilan's 0.74 for several stages" + _IEC,
    },
    "f_gamma": {"": "Fγ = γ/1.4, with a tabulated γ held to 5/3" + _IEC},
    "y": {"": "Y = 1 − x / (3·Fγ·xTP)" + _IEC},
    "choke_dp": {
        "tomoe liquid": "Δpch = FL²·(p1 − pv); if flashing, FL²·(p1 − FF·pv)" + _TOMOE,
        "tomoe": "Δpch = FL²·p1/2" + _TOMOE,
        "masoneilan liquid": "Δpch = FL²·(p1 − FF·pv)" + _MASONEILAN,
        "masoneilan": "Δpch = FL²·p1·(1.5/k)², k = 1.63, or 1.40 for a staged trim" + _MASONEILAN,
        "fci steam": "Δpch = p1/2" + _US_GUIDE,
        "ckd steam": "Δpch = p1/2" + _CKD,
        "ckd gas": "Δpch = p1·(1 − b)" + _CKD,
        "liquid": _LIQUID_CHOKE,
        "two_phase": "Δpch = max((FLP/Fp)²·(p1 − FF·pv), Fγ·xTP·p1)" + _MASONEILAN,
        "": "Δpch = Fγ·xTP·p1/k" + _IEC,
    },
    "choked": {"viscous": "Δp ≥ Δpch, unless viscosity governs", "": "Δp ≥ Δpch"},
    "reynolds": {"": "Re = N4·Fd·Q / (ν·√(C·FL))·(FL²·C²/(N2·d⁴) + 1)^¼" + _IEC},
    "fr": {
        "": "1 from Re = 10000 up; below, the least of 1, 0.026·√(n·Re)/FL and (from Re = 10) "
        "1 + 0.33·√FL/n^¼·log10(Re/10000), with n = N2/(C/d²)², or 1 + 127·(C/d²)^⅔ if rated "
        "Cv/d² < 0.016 [IEC 60534-2-1, annex A]"
    },
    "cv_line": {
        "tomoe liquid": "11.6·Q·√(G / min(Δp, Δpch))" + _TOMOE,
        "tomoe gas": "of a standard volume, Qs·√(G·T1) / (3.01·√(Δp·(p1 + p2))), or if choked "
        "Qs·√(G·T1) / (2.62·FL·p1); of a mass, 4.627·W / √(Gf·Δp·(p1 + p2)), or if choked "
        "5.343·W / (√Gf·FL·p1), with Gf = 288·G/T1" + _TOMOE,
        "tomoe steam": "7.098·W·(1 + 0.00126·Tsh) / √(Δp·(p1 + p2)), or if choked "
        "8.206·W·(1 + 0.00126·Tsh) / (FL·p1)" + _TOMOE,
        "": "the Cv of IEC 60534-2-1 with Fp = 1, FLP = FL and xTP = xT",
    },
    "cv_required": {
        "tomoe": "C = Cv with no reducers / Fp" + _TOMOE,
        "masoneilan liquid": "C = 1.16·Q·√(G / min(Δp, Δpch)), in bar" + _MASONEILAN,
        "masoneilan gas": "C = A / (FL·p1·(y − 0.148·y³)), p1 in bar, y = min(k/FL·√(Δp/p1), 1.5); "
        "A = Qs·√(G·T1·z)/257 of a standard volume, else 0.0545·W·√(z·T1/(288·G))" + _MASONEILAN,
        "masoneilan steam": "C = 0.0837·W·(1 + 0.00126·Tsh) / (FL·p1·(y − 0.148·y³)), p1 in bar, "
        "y = min(k/FL·√(Δp/p1), 1.5)" + _MASONEILAN,
        "fci liquid": "C = Q·√(G/Δp), in US gal/min and psi" + _US_GUIDE,
        "fci steam": "C = W·(1 + 0.0007·Tsh) / (2.1·√((p1 − p2)·(p1 + p2))), in lb/h, °F and psia, "
        "p2 at least p1/2; the superheat factor is Masoneilan's" + _US_GUIDE,
        "ckd liquid": "C = Q / (45.58·√(Δp/G)), in L/min and MPa" + _CKD,
        "ckd steam": "C = W·(1 + 0.0013·Tsh) / (198·√((p1 − p2)·p2)), in MPa, p2 at least p1/2"
        + _CKD,
        "viscous": "the larger of C = W / (N6·FR·√(ρ·Δp)) and the turbulent "
        "C = W / (N6·Fp·√(ρ·min(Δp, Δpch))) [IEC 60534-2-1, annex A]",
        "liquid": "C = W / (N6·Fp·√(ρ·min(Δp, Δpch)))" + _IEC,
        "two_phase": "C = W/(N6·Fp)·√((1 − f)/(Δpl·ρl) + f/(x·p1·ρg·Y²)), f the vapour fraction, "
        "Δpl = min(Δp, (FLP/Fp)²·(p1 − FF·pv))" + _MASONEILAN,
        "": _GAS_CV,
    },
    "kv_required": {"": "Kv = 0.865·C"},
    "cv_iec": {"": "the same case by method iec"},
    "cv_deviation_pct": {"": "100·(C / Cv by IEC 60534 − 1)"},
    "cv_datasheet_deviation_pct": {"": "100·(C / Cv on the datasheet − 1)"},
    "sonic_conductance_required": {
        "": "Qa / (600·p1·√(1 − max((p2/p1 − b)/(1 − b), 0)²)·√(293/T1)), Qa in L/min (ANR), "
        "p1 in MPa [ISO 6358, as CKD prints it]"
    },
    "effective_area_required_mm2": {"": "S = 5 × conductance" + _CKD},
    "capacity_pct": {
        "conductance": "100 × conductance needed / rated conductance",
        "": "100·C / rated Cv",
    },
    "travel_pct": {
        "curve": "from the catalogue's curve at C / rated Cv; past its end, in proportion to C",
        "linear": "100·C / rated Cv [IEC 60534-2-4]",
        "equal_percentage": "100·(1 + ln(C / rated Cv) / ln R), at least 0 [IEC 60534-2-4]",
        "modified_linear": "100·√(C / rated Cv), a typical curve",
        "quick_opening": "100·(C / rated Cv)², a typical curve",
        "": "from the valve's characteristic at C / rated Cv",
    },
    "sigma": {"": "σ = (p1 − pv) / Δp"},
    "incipient_dp": {"": "(1 − band)·Kc·(p1 − pv), band being the limit incipient_band_pct"},
    "critical_dp": {"": "(1 + band)·Kc·(p1 − pv)"},
    "full_dp": {"tomoe": "FL²·(p1 − pv)" + _TOMOE, "": "the drop at which the flow chokes"},
    "cavitation_regime": {"": "flashing if p2 ≤ pv, else by Δp against the three drops"},
    "t2_degc": {"throttled": _THROTTLED, "": "taken as T1"},
    "vapor_fraction_out": {"throttled": _THROTTLED, "": "as at the inlet"},
    "outlet_density": {
        "throttled": _THROTTLED,
        "liquid": "ρ2 = ρ",
        "two_phase": "1/ρ2 = f·p1/(ρg·p2) + (1 − f)/ρl",
        "": "ρ2 = ρ·p2/p1",
    },
    "outlet_sound_speed": {"throttled": _THROTTLED, "": "as at the inlet"},
    "velocity_in_m_s": _velocities("ρ", "D1", "p1", "inlet pipe"),
    "velocity_out_m_s": _velocities("ρ2", "D2", "p2", "outlet pipe"),
    "velocity_valve_m_s": _velocities("ρ2", "d", "p2", "valve"),
    "mach_valve": {
        "two_phase": "velocity / √(1000·γ·p2 / (void fraction·ρ2)) [Wood's speed of sound]",
        "": "velocity in the valve outlet / outlet speed of sound, by continuity",
    },
    "jet_diameter": {
        "liquid": "Dj = 4.6·Fd·√(C·FL)" + _LIQUID_NOISE,
        "": "Dj = 4.6·Fd·√(C·FLP/Fp)" + _GAS_NOISE,
    },
    "stream_power": {
        "liquid": "Wm = W·min(Δp, FL²·(p1 − pv)) / (3.6·ρ)" + _LIQUID_NOISE,
        "": "Wm = W/3600·U²/2, U the speed in the vena contracta, at most sonic" + _GAS_NOISE,
    },
    "sound_power": {"": "Wa = η·Wm, η from Aη and the jet's Mach number by regime" + _GAS_NOISE},
    "expander_power": {"": "a second source, above Mach 0.3 in the valve outlet" + _GAS_NOISE},
    "peak_frequency": {
        "liquid": "peak Strouhal number × speed in the vena contracta / Dj" + _LIQUID_NOISE,
        "": "St × jet speed / Dj; with shock cells 1.4·St·c / (Dj·√(Mj² − 1))" + _GAS_NOISE,
    },
    "pipe_mach": {"": "M2 = 353.68·W / (D2²·ρ·p2/p1·c2), c2 of the ideal gas" + _GAS_NOISE},
    "noise_dba": {
        "tomoe_507v": "the formula for models 507V and 508V, at 91 cm" + _TOMOE,
        "tomoe_isa": "the ISA formula for other valves, at 91 cm" + _TOMOE,
        "liquid": "turbulence and cavitation through the wall, summed over 33 A-weighted bands, "
        "at 1 m" + _LIQUID_NOISE,
        "": "trim and expander through the wall, summed over 33 A-weighted bands, at 1 m"
        + _GAS_NOISE,
    },
    "material_rating": {"": "body and seal in this fluid" + _CKD},
    "seat_leak_cv": {"": "seat leak ratio × rated Cv" + _TOMOE},
    "seat_leak_m3_h": {
        "liquid": "leak Cv/11.6·√(Δp/G)" + _TOMOE,
        "": "3.01·leak Cv·√(Δp·(p1 + p2) / (G·T1)), at 15 °C and 1 atm" + _TOMOE,
    },
    "class_leak_cv": {"": "0.5, 0.1 or 0.01 % of rated Cv for class II, III or IV [FCI 70-2]"},
    "class_leak_ml_min": {"": "class V: 0.0005 per inch of port and psi; VI: by port [FCI 70-2]"},
    "av_required_m2": {"": "Av = 0.000024·C"},
    "loss_coefficient": {"": "ζ = 21.38·(D2² / rated Cv)², D2 in cm" + _TOMOE},
    "equivalent_length_m": {
        "": "8.5·D2^4.87 / q^1.85·(0.696·q / rated Cv)², D2 in cm, q the size's test flow in L/min"
        + _TOMOE
    },
}
_WITH_FITTINGS = ("fp", "flp", "xtp")
# A maker's method leaves these as IEC 60534 computed them for the comparison.
_ALWAYS_IEC = ("ki", "sum_k", "flp", "xtp", "x", "y", "reynolds", "fr")
_NIL_WHEN_CLOSED = (
    "cv_required",
    "travel_pct",
    *(n for n in _EQUATIONS if n.startswith("velocity")),
)


def equation(name: str, row: Row, rated_basis: bool) -> str:
    if row["mass_flow_kg_h"] == 0 and name in _NIL_WHEN_CLOSED:
        return "no flow: the valve is closed"
    variants = _EQUATIONS.get(name, {"": ""})
    text = next(variants[trait] for trait in _traits(row) if trait in variants)
    if rated_basis and name in _WITH_FITTINGS and text != _NO_FITTINGS:
        text = f"rated basis, so C is the rated Cv here: {text}"
    if row["method"] != "iec" and name in _ALWAYS_IEC:
        text = f"of the IEC comparison: {text}"
    return text


def _traits(row: Row) -> list[str]:
    """What tells one equation from another, most particular first."""
    method, phase = row["method"], row["phase"]
    by_conductance = row["sonic_conductance_required"] is not None and row["travel_pct"] is None
    flags = {
        "viscous": phase == "liquid" and method == "iec" and (row["fr"] or 1) < 1,
        "conductance": by_conductance,
        "curve": row.get("curve_points") is not None,
        # Only the steam tables change the temperature.
        "throttled": row["t2_degc"] != row["t1_degc"],
    }
    return [
        *(f"{method} {phase}", method, row["noise_method"] or "no noise"),
        *(name for name, is_set in flags.items() if is_set),
        *(row.get("characteristic") or "no characteristic", phase, ""),
    ]

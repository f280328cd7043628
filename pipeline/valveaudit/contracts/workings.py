"""The registry of `workings.parquet`, from which the calculation sheet is drawn.

Beside the columns here it has `as_typed_<input>`, `origin_<used>`, `curve_points`, and for each
rule `check|<code>|<name>|<unit>|` followed by `verdict`, `value` or `limit`.
"""

from valveaudit.contracts.column import TEXT, Column, table

USED = table(
    Column("phase", "Phase", TEXT),
    Column("mass_flow", "Mass flow W", unit="kg/h"),
    Column("p1", "Inlet pressure p1", unit="kPaa"),
    Column("p2", "Outlet pressure p2", unit="kPaa"),
    Column("dp", "Pressure drop Δp", unit="kPa"),
    Column("t1", "Inlet temperature T1", unit="K"),
    Column("density", "Inlet density ρ", unit="kg/m3"),
    Column("vapor_pressure", "Vapour pressure pv", unit="kPaa"),
    Column("critical_pressure", "Critical pressure pc", unit="kPaa"),
    Column("kinematic_viscosity", "Kinematic viscosity ν", unit="cSt"),
    Column("molar_mass", "Molar mass M", unit="kg/kmol"),
    Column("gamma", "Isentropic exponent γ"),
    Column("z", "Compressibility z"),
    Column("sound_speed", "Speed of sound", unit="m/s"),
    Column("vapor_fraction", "Inlet vapour fraction"),
    Column("style", "Style", TEXT),
    Column("valve_size", "Valve size d", unit="mm"),
    Column("rated_cv", "Rated Cv"),
    Column("characteristic", "Characteristic", TEXT),
    Column("rangeability", "Rangeability R"),
    Column("fl", "FL"),
    Column("xt", "xT"),
    Column("fd", "Fd"),
    Column("kc", "Kc"),
    Column("xfz", "xFz"),
    Column("a_eta", "Aη"),
    Column("strouhal", "Strouhal number St"),
    Column("sonic_conductance", "Sonic conductance C", unit="dm3/(s.bar)"),
    Column("critical_pressure_ratio", "Critical pressure ratio b"),
    Column("inlet_bore", "Inlet pipe bore D1", unit="mm"),
    Column("outlet_bore", "Outlet pipe bore D2", unit="mm"),
    Column("pipe_wall", "Outlet pipe wall t", unit="mm"),
    Column("pipe_density", "Wall density", unit="kg/m3"),
)

# Intermediates that `results` does not have
STEPS = table(
    Column("liquid_density", "Density of the liquid", unit="kg/m3"),
    Column("vapor_density", "Density of the gas", unit="kg/m3"),
    Column("superheat", "Superheat", unit="K difference"),
    Column("enthalpy", "Enthalpy h1", unit="kJ/kg"),
    Column("inlet_ratio", "d/D1"),
    Column("outlet_ratio", "d/D2"),
    Column("ki", "Inlet loss Ki"),
    Column("sum_k", "Fitting losses ΣK"),
    Column("basis_cv", "Rated Cv at which the fittings count"),
    Column("ff", "Critical pressure ratio factor FF"),
    Column("f_gamma", "Specific heat ratio factor Fγ"),
    Column("x", "Pressure drop ratio x used"),
    Column("cv_line", "Required Cv with no reducers"),
    Column("choke_dp", "Drop at which the flow chokes", unit="kPa"),
    Column("incipient_dp", "Drop at incipient cavitation", unit="kPa"),
    Column("critical_dp", "Drop at critical cavitation", unit="kPa"),
    Column("full_dp", "Drop at full cavitation", unit="kPa"),
    Column("outlet_density", "Outlet density ρ2", unit="kg/m3"),
    Column("outlet_sound_speed", "Outlet speed of sound", unit="m/s"),
    Column("jet_diameter", "Jet diameter Dj", unit="m"),
    Column("stream_power", "Stream power Wm", unit="W"),
    Column("sound_power", "Sound power of the trim Wa", unit="W"),
    Column("expander_power", "Sound power of the expander", unit="W"),
    Column("peak_frequency", "Peak frequency", unit="Hz"),
    Column("pipe_mach", "Mach number in the outlet pipe M2"),
)

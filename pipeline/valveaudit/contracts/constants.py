"""Exact constants (SI, and NIST SP 811) that reading, the equations and the reports share."""

GAS_CONSTANT = 8.31446261815324  # kJ/(kmol·K), which is kPa·m³/(kmol·K)
ZERO_CELSIUS = 273.15  # K
FOOT = 0.3048  # m
POUND = 0.45359237  # kg
PSI = 6.894757293168361  # kPa

"""Valve equations as polars expressions, in kPa(a), K, kg/h, kg/m³, mm and Cv."""

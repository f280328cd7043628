"""Revalidate every control valve in a plant."""

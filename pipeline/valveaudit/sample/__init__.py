"""Synthetic plants and readings. No figure here describes a real valve or site."""

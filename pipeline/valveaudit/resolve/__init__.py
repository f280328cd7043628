"""Complete each row: from itself first, then the catalogue, the tables, and last a default.

Every default sets a column `assumed_<name>`, which ends up in the result's `assumed`.
"""

"""The errors a caller may catch. Each message names the cause and the remedy."""


class ValveAuditError(Exception):
    """Base of every error that valveaudit raises on purpose."""


class InputError(ValveAuditError):
    """The input cannot be used. The command exits with 2."""


class SettingsError(ValveAuditError):
    """The settings or the options cannot be used. The command exits with 2."""


class RunError(ValveAuditError):
    """The run could not finish: disk, lock or worker. The command exits with 3."""

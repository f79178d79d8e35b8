"""The one exception that is written for users."""


class CfmError(Exception):
    """Bad input or a failed resource. The text is one line that names the cause."""


class ProgramFaultError(CfmError):
    """An unexpected exception, in words for the user. A fresh start may well get past it."""


class UnitNeeded(CfmError):
    """A file's EEG cannot be used until the user says what unit it is in."""


def describe(error: BaseException) -> str:
    """One line for any exception, with its type where the text was not written for users."""
    if isinstance(error, CfmError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return " ".join(f"{type(error).__name__}: {error}".split())


def require_within(name: str, value: float, limits: tuple[float, float], unit: str) -> None:
    if not limits[0] <= value <= limits[1]:
        raise CfmError(f"The {name} is {value:g} {unit}; it must be from {limits[0]:g} to {limits[1]:g} {unit}.")

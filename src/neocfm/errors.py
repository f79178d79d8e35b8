"""The one exception that is written for users."""


class CfmError(Exception):
    """Bad input or a failed resource. The text is one line that names the cause."""


def describe(error: BaseException) -> str:
    """One line for any exception, with its type where the text was not written for users."""
    if isinstance(error, CfmError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return " ".join(f"{type(error).__name__}: {error}".split())

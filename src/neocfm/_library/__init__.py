"""What `import neocfm` offers. Like the command and the window, it is a front end to `app`."""

from neocfm._library.analysis import analyze
from neocfm._library.recording import Recording, open
from neocfm._library.result import Event, Result, Verdict

__all__ = ["Event", "Recording", "Result", "Verdict", "analyze", "open"]

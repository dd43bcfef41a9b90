"""What every source of live samples offers."""

from __future__ import annotations

from emglab.recording import Recording

# How long a source gathers samples before it hands them over: the pace of a film's frames.
CHUNK_S = 0.04
# A longer gap is cut to this, so that one wrong number cannot fill the memory.
LONGEST_GAP_S = 60


class Source:
    """Gives a signal as short recordings, one after the other. Lost samples are NaN.

    Attributes:
        warning: A doubt about the signal that is no reason to stop, as a sentence.
    """

    warning = ""

    def read(self) -> Recording | None:
        """Wait about `CHUNK_S` and return what has come, if anything.

        A source that has ended raises `InputError`, but only once it has given all that it had.
        """
        raise NotImplementedError

    def close(self) -> None:
        """Let go of the device."""

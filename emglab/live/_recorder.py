"""Moving samples from a source into a take, on a thread that does nothing slow."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable

from emglab.errors import InputError
from emglab.live._protocol import Protocol
from emglab.live._source import Source
from emglab.live._take import Take
from emglab.recording import Event


class Recorder:
    """Records from `source` until it is stopped, the source ends or the protocol is over.

    Args:
        source: Where the samples come from. It is closed at the end.
        on_change: Called with the recorder after each chunk, and once more at the end.

    Attributes:
        take: What has been recorded; None until the first sample.
        fault: Why the recording ended, if nobody asked it to.
    """

    def __init__(self, source: Source, on_change: Callable[[Recorder], object]) -> None:
        self.source, self._on_change = source, on_change
        self.take: Take | None = None
        self.protocol: Protocol | None = None
        self.fault = ""
        self.running = True
        self._markers: list[Event] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return self.take.seconds if self.take else 0.0

    def mark(self, name: str) -> None:
        """Put an event at the newest sample."""
        self._markers.append(Event(name, self.seconds))

    def stop(self, fault: str = "") -> None:
        """End the recording, and wait for its last samples."""
        if self.running:
            self.fault = fault
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._read()
                if self.protocol and not self.protocol.at(self.seconds):
                    break
        except InputError as error:
            self.fault = str(error)
        except Exception as error:
            self.fault = f"Recording failed ({type(error).__name__})."
            logging.getLogger(__name__).exception("Recording failed")
        finally:
            self.source.close()
            if self.source.warning:  # as an event, it stays with the saved file
                self.mark(self.source.warning)
            self._note_events()
            self.running = False
            self._on_change(self)

    def _read(self) -> None:
        if (chunk := self.source.read()) is not None:
            take = self.take or Take.like(chunk)
            try:
                take.add(chunk.data.T)
            finally:  # other threads see a take only once it has samples
                self.take = take
            self._note_events()
            self._on_change(self)

    def _note_events(self) -> None:
        if self.take:
            steps = self.protocol.events(self.seconds) if self.protocol else []
            self.take.events = [*steps, *self._markers]

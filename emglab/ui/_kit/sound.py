"""A signal as a sound."""

import io
import wave

import numpy as np

from emglab._core.validate import FloatArray
from emglab.signal.filters import resample

_AUDIO_FS = 16_000  # browsers refuse rates as low as those of EMG


def as_wav(samples: FloatArray, fs: float) -> bytes:
    """Return a WAV file of the signal at its true pitch, with its peak at half of full scale."""
    audio = resample(samples, fs, _AUDIO_FS)
    audio = np.nan_to_num(audio - np.nanmean(audio))  # a gap is silence
    audio *= 2**14 / (np.abs(audio).max() or 1)
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, _AUDIO_FS, 0, "NONE", ""))
        file.writeframes(audio.astype(np.int16).tobytes())
    return content.getvalue()

"""Signals as they arrive: from a growing log, a serial line, a sound input or a simulation."""

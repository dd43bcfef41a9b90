"""What lies between a fibre and the electrode: one uniform medium, or muscle, fat and skin.

Each of the two modules has the constant that sets the amplitude, and a compiled loop that follows
every fibre's two waves past every electrode.
"""

# The compiled loops sum this many fibres at a time, which keeps single precision's rounding small.
FIBRES_PER_PARTIAL_SUM = 32
# A fibre of the stated radius conducts at this velocity. Faster fibres are thicker in proportion.
REFERENCE_M_S = 4.0

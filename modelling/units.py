"""Nitrate is held as mg/l NO3 and may be read or shown as mg/l N."""

NO3_PER_N = 62.004 / 14.007

# Multiply a value in the unit by this to get mg/l NO3.
TO_NO3 = {"NO3": 1.0, "N": NO3_PER_N}

# In mg/l NO3. 50 is the Nitrates Directive's limit; 40 opens the "at risk" class of its reports.
AT_RISK = 40.0
LIMIT = 50.0

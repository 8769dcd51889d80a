"""Which waters fail a rule, and how surely: measured at stations, modelled on reaches."""

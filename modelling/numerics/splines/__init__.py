"""Penalised splines on a river network: the design, the choice of smoothing and the posterior."""

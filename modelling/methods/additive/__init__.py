"""The space-time additive model of O'Donnell et al. (2014)."""

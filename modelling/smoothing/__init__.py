"""Penalised and kernel smoothers on a river network."""

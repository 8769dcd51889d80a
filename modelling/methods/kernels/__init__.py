"""Smoothers by local averaging, and the month-by-month network smooth that they are compared with."""

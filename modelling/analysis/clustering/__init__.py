"""Groups of stations whose records are alike, after Haggarty, Miller and Scott (2015)."""

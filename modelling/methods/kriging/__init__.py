"""Maps of kriged period means."""

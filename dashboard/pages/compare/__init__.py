"""The Compare page. The browser code in assets/96-compare-*.js draws its maps, profile and lists."""

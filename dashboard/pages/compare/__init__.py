"""The Compare page. The browser code in assets/compare/ draws its maps, profile and lists."""

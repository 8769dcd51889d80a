"""The Map page. The browser code in assets/map/ draws and animates it."""

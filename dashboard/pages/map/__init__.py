"""The Map page. The browser code in assets/ draws and animates it."""

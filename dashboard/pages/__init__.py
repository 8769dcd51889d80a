"""A folder for each page, with its layout, callbacks, figures and results."""

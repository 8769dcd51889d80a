"""Cached results that several pages, or a page and the exports, have in common."""

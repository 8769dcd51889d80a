"""The report for a rule and a period. What was measured and what was modelled stand apart throughout.

`evidence` gathers the results, `sections/` puts them into the words, tables and figures of `blocks`, and `writers/`
turns that one description into HTML, Word or a workbook.
"""

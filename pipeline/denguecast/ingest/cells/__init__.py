"""Reading the text of one cell: a number, a date, or a heading."""

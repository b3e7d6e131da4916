"""Finding the tables in a grid, and each cell's site, date and quantity."""

"""From a file or pasted text to grids of cells (`grids`), and to the table in them (`tables`)."""

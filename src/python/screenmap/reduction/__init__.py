"""From the points of a Dataset to the few numbers of a figure or a table, a block at a time."""

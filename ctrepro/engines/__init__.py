"""Ways to find the tail of a reference set. They take plain arrays and know nothing of labels."""

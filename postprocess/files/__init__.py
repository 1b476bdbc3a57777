"""The output folder, and the files that are stored in it."""

"""The mesh generator: a tensor grid for level ground, and a mesher for any section."""

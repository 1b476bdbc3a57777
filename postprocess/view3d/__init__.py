"""The ground as a 3D body, and its rendering."""

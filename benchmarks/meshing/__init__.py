"""Evidence for the mesher of sections."""

"""Charts, drawn as SVG for a page or with Matplotlib for a file."""

"""Text as people save it: encodings, TOML, numbers and units."""

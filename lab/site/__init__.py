"""A site investigation in an AGS4 file, to a draft input file."""

"""The input of `clayfem shake`: its file, and the records and tables that the file names."""

"""Tables of readings, from text files and workbooks."""

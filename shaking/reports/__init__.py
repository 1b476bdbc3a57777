"""The tables, the summary and the report of `clayfem shake`."""

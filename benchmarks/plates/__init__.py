"""Evidence for `clayfem forecast`."""

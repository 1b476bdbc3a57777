"""Laboratory readings to soil parameters: the readers, the methods and their reports."""

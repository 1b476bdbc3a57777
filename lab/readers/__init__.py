"""Laboratory files and the options that go with them, as arrays in m, s, kN and kPa."""

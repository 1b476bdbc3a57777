"""The laboratory methods: arrays in, numbers out, in m, s, kN and kPa."""

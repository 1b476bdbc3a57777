"""S-CLAY1S: natural soft clay, with a rotating fabric, bonding and creep."""

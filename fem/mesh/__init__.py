"""The mesh: element shapes, their integrals, and the numbering of the unknowns."""

"""What any clay law may add for stiff clay: a Hvorslev cap, and small-strain stiffness."""

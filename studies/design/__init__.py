"""`clayfem design`: the value of one input at which the requirements are just met."""

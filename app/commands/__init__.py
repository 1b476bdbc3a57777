"""The commands. A module's `add_to` declares its own, and sets the functions that execute them.

A module imports the solver only inside that function, so that `--help` answers at once.
"""

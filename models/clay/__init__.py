"""The critical-state laws for clay."""

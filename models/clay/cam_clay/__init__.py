"""Modified Cam clay."""

"""What large strain adds to the solver: a mesh that moves with the ground."""

"""Many runs over a range of inputs, and their statistics."""

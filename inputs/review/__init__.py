"""What a user should know of a valid input: the values that were chosen, and the doubts."""

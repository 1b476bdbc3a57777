"""The oedometer method beside a run: what a checker would work out on paper."""

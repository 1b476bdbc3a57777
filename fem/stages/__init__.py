"""From a stage to its steps: the schedule, construction, time stepping and Newton's method."""

"""A procedure that a user's script makes up, step by step."""

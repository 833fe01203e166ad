"""What a study makes of each kind of session."""

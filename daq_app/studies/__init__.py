"""Many sessions at once: finding them, grouping their runs, and what each kind makes of the groups."""

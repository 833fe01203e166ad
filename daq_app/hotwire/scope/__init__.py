"""The wire's live signal and its spectrum, with no plan."""

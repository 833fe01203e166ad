"""Many runs on one bench, one after the other, with waits and prompts between them."""

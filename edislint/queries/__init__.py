"""Pure questions whose answers are kept, with what they rest on, and computed on all cores."""

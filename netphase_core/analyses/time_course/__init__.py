"""Running a whole model, with time as one of its states."""

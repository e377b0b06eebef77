"""Other people's files to studies, and back."""

"""Following a cycle along a parameter, and telling where and how it ends."""

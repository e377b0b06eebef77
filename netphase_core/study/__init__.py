"""What a study is, its own file format, the presets and the library."""

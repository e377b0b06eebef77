"""A package, so that these tests can share one browser, which is closed before any other test runs."""

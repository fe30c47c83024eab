"""Great Expectations suites built from the declarations, and checks across tables."""

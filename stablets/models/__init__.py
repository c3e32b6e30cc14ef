"""Models and their results: data is checked once, estimated on arrays, and labelled once."""

"""The laws, and the processes that they drive."""

"""The one place where data is checked and labelled."""

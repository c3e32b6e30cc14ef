"""Independent vectors from an elliptical stable law."""

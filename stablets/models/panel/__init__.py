"""The main job: filter each series, then fit an elliptical stable law to what is left."""

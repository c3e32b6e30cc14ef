"""What every layer uses: types, limits, argument checks, findings and parallel work."""

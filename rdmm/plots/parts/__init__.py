"""What the figures are built from: colours, layout, points and grids."""

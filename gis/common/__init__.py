"""What every part of `gis` uses: coordinate systems, the grid, GDAL calls and the log."""

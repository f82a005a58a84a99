"""Proves that a layer's files are whole. GDAL reads many a cut file as a smaller, sound one."""

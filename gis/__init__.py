"""Layers in, layers out: QGIS and GDAL load, reproject, rasterise, write and style."""

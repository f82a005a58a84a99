"""What users can set: the declarations, presets, reading values, and the workbook."""

"""The portable engine: NumPy twins of the compiled kernels, with the same results."""

"""The kernels' contract, its compiled and portable forms, and the choice between them."""

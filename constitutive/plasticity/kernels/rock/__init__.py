"""The return to an isotropic criterion and its cut-off, in principal stresses."""

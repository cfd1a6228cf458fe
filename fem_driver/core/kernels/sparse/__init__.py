"""The kernels of `fem_driver.core.ldl`: an order of elimination, its tree of fronts, and the factors."""

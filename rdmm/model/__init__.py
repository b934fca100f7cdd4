"""The model itself: parameters, moments, densities, posteriors and sampling."""

"""The Outliers page's loop: suspect cells, decisions on them, and a fit with those."""

"""The parts of the pages that show a fit: Pathways, Latent space, Outliers and Compare."""

"""The clusters as a newcomer meets them: a verdict, their members, and a pair of variables."""

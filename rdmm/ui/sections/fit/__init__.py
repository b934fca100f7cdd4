"""The Fit page's parts, and the jobs that fit."""

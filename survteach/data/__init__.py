"""Survival data in its three shapes: subjects, intervals and printed risk tables."""

"""Worksheets as spreadsheets: live ones, blank ones to fill in, and reading those back."""

"""Worksheets in general: formulas, and how they are worked out, shown, explained and marked.

Nothing here knows any survival analysis. That is in `survteach.methods`.
"""

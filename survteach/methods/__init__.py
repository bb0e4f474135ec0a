"""The methods of survival analysis, one to a file, each written as its formulas."""

"""Folders of music made into training and test data, as the paper does it."""

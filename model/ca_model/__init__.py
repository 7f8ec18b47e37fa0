"""The networks, their sampler, and how they are trained and measured. Nothing here is public."""

"""How fast requests are answered, beside a T5 of the original's size."""

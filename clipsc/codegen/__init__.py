"""From definitions and plans to Python text, through the Jinja templates and black."""

"""Instance queries."""

"""A whole recording in memory that does not grow with its length: totals, trends and excerpts."""

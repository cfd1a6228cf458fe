"""Laboratory sheets as they come: what the headings mean, and which rows are tests of which rock."""

"""Pages for people, and a renderer for each format."""

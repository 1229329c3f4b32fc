"""A small document model, and its text, Markdown, LaTeX and JSON forms."""

"""A report as a small document model, and its forms as text, Markdown, LaTeX, CSV and workbooks."""

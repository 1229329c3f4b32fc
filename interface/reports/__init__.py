"""What each result says to a reader: documents and figures."""

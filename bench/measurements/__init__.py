"""One module for each measurement. Its `measure` returns Markdown, and raises `Failure` on a wrong result."""

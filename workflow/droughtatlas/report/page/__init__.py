"""report.html: one file, with its figures and styles inside."""

"""From a file's bytes to its sheets: encodings, separators, workbooks, and notes among the rows."""

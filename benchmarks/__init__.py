"""Speed and memory, beside other tools where they are installed. See docs/performance.md."""

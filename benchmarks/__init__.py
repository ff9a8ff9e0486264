"""Speed and memory, beside the usual ways of doing the same work. See docs/performance.md."""

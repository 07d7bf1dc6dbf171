"""``ecgbook bench``: each fast path, timed beside a peer that does the same work."""

"""Steam, fluids, pipes, valve styles and handbook tables."""

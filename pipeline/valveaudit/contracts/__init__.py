"""The column registry, units, and the Pandera schemas built from them."""

"""Publishing a run, and reading it back: manifest, history and waivers."""

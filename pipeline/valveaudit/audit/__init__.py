"""The audit of one batch, and the merging of batches into valves."""

"""What the commands and the API do, step by step."""

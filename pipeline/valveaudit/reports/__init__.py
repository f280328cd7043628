"""What people read: HTML, Excel, the calculation sheet and the terminal."""

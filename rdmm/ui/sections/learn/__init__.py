"""The Learn page: six lessons and a playground."""

"""What every page shares: the frame, the menu, error handling and common widgets."""

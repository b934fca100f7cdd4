"""What the server keeps and runs for its visitors: workspaces, jobs, limits and the cookie."""

"""Links: what an address may hold, opening one, and making one."""

"""What an address may hold, as text. Nothing here calls Streamlit."""

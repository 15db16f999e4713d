"""What the browser's player shows, and the script in `web/` that shows it."""

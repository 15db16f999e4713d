"""What belongs to one visitor: settings, uploads and remembered results."""
